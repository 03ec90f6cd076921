# Its preloaded library is in libmpi_pms/abi/loader.
pms_script(pms-with pms-with.sh)

set(folder ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/pms-mpi/launchers)
file(MAKE_DIRECTORY ${folder})
foreach(name mpiexec mpirun)
  file(CREATE_LINK ../../../bin/pmsrun ${folder}/${name} SYMBOLIC)
endforeach()
