add_executable(ising ising.c)
target_link_libraries(ising PRIVATE mpi_pms m)
set_target_properties(ising PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
pms_share(examples heat.f90 ising.c)
