# The Fortran bindings are part of the library. Their header and module go to lib/pms-mpi/fortran.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
function(pms_generate what output)
  add_custom_command(OUTPUT ${output}
    COMMAND ${PYTHON} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/generate.py ${what} ${output}
    DEPENDS fortran/generate.py fortran/by_hand.cpp unsupported.cpp ${header})
endfunction()

pms_generate(bindings fortran_bindings.cpp)
target_sources(mpi_pms PRIVATE fortran/by_hand.cpp fortran_bindings.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/fortran_bindings.cpp PROPERTIES COMPILE_OPTIONS -Os)

set(fortran_folder ${drop_ins}/fortran)
file(MAKE_DIRECTORY ${fortran_folder})
pms_generate(constants write_mpif.c)
add_executable(write_mpif write_mpif.c)
target_link_libraries(write_mpif PRIVATE mpi_pms)
set_target_properties(write_mpif PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(OUTPUT ${fortran_folder}/mpif.h
  COMMAND env -u PMIX_NAMESPACE -u PMS_MESH $<TARGET_FILE:write_mpif> ${fortran_folder}/mpif.h
  DEPENDS write_mpif)
set(fortran_files ${fortran_folder}/mpif.h)

find_program(GFORTRAN gfortran)
if(GFORTRAN)
  pms_generate(module mpi.f90)
  add_custom_command(OUTPUT ${fortran_folder}/mpi.mod
    COMMAND ${GFORTRAN} -fsyntax-only -I${fortran_folder} -J${fortran_folder} mpi.f90
    COMMAND ${CMAKE_COMMAND} -E touch ${fortran_folder}/mpi.mod
    DEPENDS mpi.f90 ${fortran_folder}/mpif.h)
  list(APPEND fortran_files ${fortran_folder}/mpi.mod)
else()
  message(WARNING "There is no gfortran, so Fortran programs get mpif.h but not `use mpi`.")
endif()
add_custom_target(fortran_interface ALL DEPENDS ${fortran_files})
