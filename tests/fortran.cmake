# The tests build these themselves. This is for the warnings and the linter.
add_library(fortran_test_helpers OBJECT programs/fortran/attributes.c programs/fortran/layer.c)
target_link_libraries(fortran_test_helpers PRIVATE mpi_pms)
pms_pytest(compat.fortran_libraries test_fortran_libraries.py LABEL compat)
