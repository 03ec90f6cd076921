# find_package(pms) gives the targets pms::mpi, pms::pms (the cables, through pms.h) and pms::pmsrun.
if(TARGET pms::mpi)
  return()
endif()
get_filename_component(pms_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)

add_library(pms::mpi SHARED IMPORTED)
set_target_properties(pms::mpi PROPERTIES
  IMPORTED_LOCATION "${pms_PREFIX}/lib/libmpi_pms.so.1"
  INTERFACE_INCLUDE_DIRECTORIES "${pms_PREFIX}/include/pms-mpi;${pms_PREFIX}/lib/pms-mpi/fortran")

add_library(pms::pms SHARED IMPORTED)
set_target_properties(pms::pms PROPERTIES
  IMPORTED_LOCATION "${pms_PREFIX}/lib/libpms.so.1"
  INTERFACE_INCLUDE_DIRECTORIES "${pms_PREFIX}/include/pms-mpi")

add_executable(pms::pmsrun IMPORTED)
set_target_properties(pms::pmsrun PROPERTIES IMPORTED_LOCATION "${pms_PREFIX}/bin/pmsrun")
