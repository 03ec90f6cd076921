add_executable(open_mpi_5 programs/open_mpi_5.c)
target_link_libraries(open_mpi_5 PRIVATE mpi_pms)
set_target_properties(open_mpi_5 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
pms_pytest(compat.open_mpi_5 test_open_mpi_5.py LABEL compat)
