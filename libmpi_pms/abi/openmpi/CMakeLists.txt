set(header ${PROJECT_SOURCE_DIR}/include/mpi.h)
pms_face(mpi_pms HEADER ${header}
  SOURCES attribute_functions.cpp common_blocks.cpp cxx_bindings.cpp fortran_handles.cpp mpi_4.cpp
          predefined.cpp predefined_storage.cpp)
# These files give different types to the same exported objects.
set_target_properties(mpi_pms PROPERTIES SOVERSION 1 UNITY_BUILD OFF)

# Open MPI's library names, in a folder that only pmsrun puts on the library path. Programs that
# open Fortran libraries at run time often open MPI first, by a name with no version.
set(drop_ins ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/pms-mpi)
file(MAKE_DIRECTORY ${drop_ins})
foreach(name libmpi.so.40 libmpi_cxx.so.40 libmpi_mpifh.so.40 libmpi_usempi_ignore_tkr.so.40
        libmpi.so libmpi_mpifh.so libmpi_usempi_ignore_tkr.so libmpi_pms.so.1)
  file(CREATE_LINK ../libmpi_pms.so.1 ${drop_ins}/${name} SYMBOLIC)
endforeach()

add_library(pms_global_blocks MODULE global_blocks.c)
set_target_properties(pms_global_blocks PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${drop_ins})
add_dependencies(mpi_pms pms_global_blocks)
set_source_files_properties(common_blocks.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_GLOBAL_BLOCKS="libpms_global_blocks.so")
pms_fortran_interface(mpi_pms ${header} ${drop_ins}/fortran)

install(TARGETS mpi_pms LIBRARY DESTINATION lib)
install(DIRECTORY ${drop_ins} DESTINATION lib)
