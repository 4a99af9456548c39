# Only the worker links libngspice: the library is not reentrant, and some netlists crash it.
pkg_check_modules(ngspice REQUIRED IMPORTED_TARGET ngspice)
file(GLOB worker_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/worker/*.cpp)
add_executable(spicefit-worker ${worker_sources} ${CMAKE_CURRENT_LIST_DIR}/protocol.cpp)
target_include_directories(spicefit-worker PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(spicefit-worker PRIVATE PkgConfig::ngspice)
add_dependencies(spicefit_sim spicefit-worker)
