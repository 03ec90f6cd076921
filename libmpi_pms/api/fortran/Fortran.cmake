# The Fortran bindings are part of the library. Their header and module go to lib/pms-mpi/fortran.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
set(written_by_hand fortran/attributes.cpp fortran/by_hand.cpp)
file(GLOB generator CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/generator/*.py)
# pms_generate(WHAT OUTPUT [INPUT])
function(pms_generate what output)
  add_custom_command(OUTPUT ${output}
    COMMAND ${PYTHON} -B ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/generate.py ${what} ${ARGN} ${output}
    DEPENDS fortran/generate.py ${generator} ${written_by_hand} unsupported.cpp ${header} ${ARGN})
endfunction()

pms_generate(bindings fortran_bindings.cpp)
target_sources(mpi_pms PRIVATE ${written_by_hand} fortran_bindings.cpp fortran/common_blocks.cpp
  fortran/loaded_object.cpp fortran/sentinels.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/fortran_bindings.cpp PROPERTIES COMPILE_OPTIONS -Os)

# For programs that open Fortran libraries at run time.
add_library(pms_global_blocks MODULE fortran/global_blocks.c)
set_target_properties(pms_global_blocks PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${drop_ins})
add_dependencies(mpi_pms pms_global_blocks)
set_source_files_properties(fortran/common_blocks.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_GLOBAL_BLOCKS="libpms_global_blocks.so")
target_link_libraries(mpi_pms PRIVATE ${CMAKE_DL_LIBS})
# MPI goes on after the library that started it has been closed.
target_link_options(mpi_pms PRIVATE LINKER:-z,nodelete)
# Such programs often open MPI globally first, by a name that would find the real Open MPI.
foreach(name libmpi.so libmpi_mpifh.so libmpi_usempi_ignore_tkr.so)
  file(CREATE_LINK ../libmpi_pms.so.1 ${drop_ins}/${name} SYMBOLIC)
endforeach()

set(values ${CMAKE_CURRENT_BINARY_DIR}/fortran_values.txt)
pms_generate(constants write_fortran_values.c)
add_executable(write_fortran_values write_fortran_values.c)
target_link_libraries(write_fortran_values PRIVATE mpi_pms)
set_target_properties(write_fortran_values PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(OUTPUT ${values}
  COMMAND env -u PMIX_NAMESPACE -u PMS_MESH $<TARGET_FILE:write_fortran_values> ${values}
  DEPENDS write_fortran_values)

set(fortran_folder ${drop_ins}/fortran)
file(MAKE_DIRECTORY ${fortran_folder})
pms_generate(header ${fortran_folder}/mpif.h ${values})
set(fortran_files ${fortran_folder}/mpif.h)

find_program(GFORTRAN gfortran)
if(GFORTRAN)
  pms_generate(module mpi.f90 ${values})
  add_custom_command(OUTPUT ${fortran_folder}/mpi.mod
    COMMAND ${GFORTRAN} -fsyntax-only -J${fortran_folder} mpi.f90
    COMMAND ${CMAKE_COMMAND} -E touch ${fortran_folder}/mpi.mod
    DEPENDS mpi.f90)
  list(APPEND fortran_files ${fortran_folder}/mpi.mod)
else()
  message(WARNING "There is no gfortran, so Fortran programs get mpif.h but not `use mpi`.")
endif()
add_custom_target(fortran_interface ALL DEPENDS ${fortran_files})
