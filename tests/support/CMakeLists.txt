# The MPI programs that the tests of the commands run.
foreach(source endings.cpp file_hosts.cpp file_mistakes.cpp grid.c lapses.cpp open_mpi_5.c
               scenario.cpp sessions.c shared_pointer.cpp shortage.cpp traffic.cpp windows.c)
  cmake_path(GET source STEM program)
  pms_test_program(${program} SOURCES ${source} USES mpi_pms)
endforeach()
target_compile_options(lapses PRIVATE $<$<CONFIG:Release>:-O0>)
pms_test_program(deny SOURCES deny.c)
pms_test_program(noisy_proxy SOURCES noisy_proxy.cpp USES Threads::Threads)
pms_test_program(timer SOURCES timer.cpp USES mpi_pms)
add_library(fake_provider MODULE fake_provider.cpp)
target_link_libraries(fake_provider PRIVATE outside::libfabric ${CMAKE_DL_LIBS})
target_link_options(fake_provider PRIVATE LINKER:-Bsymbolic)
set_target_properties(fake_provider PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
