set(numbers ${CMAKE_CURRENT_BINARY_DIR}/handle_numbers.inc)
pms_generate(numbers ${numbers})
pms_face(mpi_pms
  SOURCES attribute_functions.cpp cxx_bindings.cpp extensions.cpp predefined.cpp
          predefined_storage.cpp version.cpp ${numbers}
  NAMES libmpi.so.40 libmpi_cxx.so.40 libmpi_mpifh.so.40 libmpi_usempi_ignore_tkr.so.40
        libmpi_usempif08.so.40
  FORTRAN)
target_include_directories(mpi_pms PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(mpi_pms PRIVATE cxx_classes)

# Programs that open Fortran libraries at run time often open MPI first, by a name with no version.
foreach(name libmpi.so libmpi_mpifh.so libmpi_usempi_ignore_tkr.so libmpi_pms.so.1)
  file(CREATE_LINK ../libmpi_pms.so.1 ${PMS_DROP_INS}/${name} SYMBOLIC)
endforeach()
pms_fortran_interface(mpi_pms ${PMS_DROP_INS}/fortran)

# What the wrappers add to a link. It goes into programs that have no sanitizer.
add_library(block_list OBJECT block_list.c)
target_include_directories(block_list PRIVATE ${PROJECT_BINARY_DIR}/layers/fortran)
target_compile_options(block_list PRIVATE -fno-sanitize=all -fno-lto)
set_target_properties(block_list PROPERTIES UNITY_BUILD OFF)
add_custom_command(OUTPUT ${PMS_DROP_INS}/fortran/block_list.o
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:block_list> ${PMS_DROP_INS}/fortran/block_list.o
  DEPENDS block_list $<TARGET_OBJECTS:block_list>)
add_custom_target(installed_block_list DEPENDS ${PMS_DROP_INS}/fortran/block_list.o)
add_dependencies(mpi_pms installed_block_list)
