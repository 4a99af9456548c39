# spicefit_layer(NAME [LIGHTLY_OPTIMISED] [USES layer...] [LINKS library...] [EXCEPT regex])
#
# Makes the static library spicefit_NAME from every source in and below the current folder, so a
# new method, backend or format needs no line here. A layer with no inner loop is LIGHTLY_OPTIMISED,
# which shortens its build by a third.
function(spicefit_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "LIGHTLY_OPTIMISED" "EXCEPT" "USES;LINKS")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.hpp)
  if(layer_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "${layer_EXCEPT}")
  endif()
  list(TRANSFORM layer_USES PREPEND spicefit_)
  add_library(spicefit_${name} STATIC ${sources})
  set_target_properties(spicefit_${name} PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(spicefit_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(spicefit_${name} PUBLIC ${layer_USES} fmt::fmt PRIVATE ${layer_LINKS})
  if(layer_LIGHTLY_OPTIMISED)
    target_compile_options(spicefit_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()
