pms_face(mpi_pms_abi NAMES libmpi_abi.so.1 DEFINITIONS MPI_ABI PMS_WITH_OLD_CALLS)
pms_link_stubs(mpi_pms_abi ${PMS_DROP_INS}/standard libmpi_abi.so.1)
file(CREATE_LINK ../libmpi_pms_abi.so.1 ${PMS_DROP_INS}/libmpi_abi.so SYMBOLIC)
