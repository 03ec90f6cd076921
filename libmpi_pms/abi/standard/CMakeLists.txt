pms_face(mpi_pms_abi NAMES libmpi_abi.so.1 DEFINITIONS MPI_ABI PMS_WITH_OLD_CALLS)

# The same once more, for the linker alone. Programs then ask for the standard's name, and so run on
# any MPI that has this interface.
add_library(mpi_abi MODULE)
pms_link_face(mpi_abi mpi_pms_abi)
target_link_options(mpi_abi PRIVATE LINKER:-soname,libmpi_abi.so.1)
set_target_properties(mpi_abi PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS} EXCLUDE_FROM_ALL ${PMS_ONLY_FIRST_FACE})
