# libspicefit.so exports include/spicefit/spicefit.hpp and nothing else.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(spicefit_api SHARED ${sources})
target_compile_features(spicefit_api PUBLIC cxx_std_20)
target_include_directories(spicefit_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                               $<INSTALL_INTERFACE:include>)
target_link_libraries(spicefit_api PRIVATE spicefit_report)
target_link_options(spicefit_api PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(spicefit_api PROPERTIES
  OUTPUT_NAME spicefit EXPORT_NAME spicefit
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
