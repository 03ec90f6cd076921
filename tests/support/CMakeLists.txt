# The MPI programs that the tests of the commands run.
foreach(source endings.cpp grid.c open_mpi_5.c scenario.cpp sessions.c shared_pointer.cpp
               shortage.cpp traffic.cpp windows.c)
  cmake_path(GET source STEM program)
  pms_test_program(${program} SOURCES ${source} USES mpi_pms)
endforeach()
pms_test_program(deny SOURCES deny.c)
pms_test_program(noisy_proxy SOURCES noisy_proxy.cpp USES Threads::Threads)
