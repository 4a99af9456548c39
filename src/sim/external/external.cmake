find_package(Boost 1.74 REQUIRED COMPONENTS filesystem)
target_link_libraries(spicefit_sim PRIVATE Boost::filesystem)
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/launch.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The supervisor is a program of its own.
get_target_property(sim_sources spicefit_sim SOURCES)
list(FILTER sim_sources EXCLUDE REGEX "/external/supervisor/")
set_target_properties(spicefit_sim PROPERTIES SOURCES "${sim_sources}")

add_executable(spicefit-supervisor ${CMAKE_CURRENT_LIST_DIR}/supervisor/main.cpp)
target_include_directories(spicefit-supervisor PRIVATE ${PROJECT_SOURCE_DIR}/src)
add_dependencies(spicefit_sim spicefit-supervisor)
install(TARGETS spicefit-supervisor DESTINATION libexec/spicefit)
