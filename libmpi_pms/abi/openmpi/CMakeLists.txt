set(numbers ${CMAKE_CURRENT_BINARY_DIR}/handle_numbers.inc)
pms_generate(numbers ${numbers})
pms_generate(objects objects.inc)
set(fts ${CMAKE_CURRENT_BINARY_DIR}/fts.cpp)
pms_generate(fts ${fts})
pms_face(mpi_pms
  SOURCES extensions.cpp predefined.cpp version.cpp objects.inc ${numbers} ${fts}
  NAMES libmpi.so.40 libmpi_cxx.so.40 libmpi_mpifh.so.40 libmpi_usempi_ignore_tkr.so.40
        libmpi_usempif08.so.40
  FORTRAN)
target_include_directories(mpi_pms PUBLIC ${PROJECT_SOURCE_DIR}/include)
pms_leave_alone(ompi_info oshmem_info)
target_link_libraries(mpi_pms PRIVATE cxx_classes)

# Programs that open Fortran libraries at run time often open MPI first, by a name with no version.
foreach(name libmpi.so libmpi_mpifh.so libmpi_usempi_ignore_tkr.so libmpi_pms.so.1)
  file(CREATE_LINK ../libmpi_pms.so.1 ${PMS_DROP_INS}/${name} SYMBOLIC)
endforeach()
pms_fortran_interface(mpi_pms ${PMS_DROP_INS}/fortran CHECKS_KINDS)
