pms_pytests(compat TIMEOUT 600
  ONE_CORE fortran fortran_f08 fortran_libraries interfaces loading profilers tools with)

# The tests build these themselves. This is for the warnings and the linter.
add_library(compat_helpers OBJECT child.c fortran/attributes.c fortran/layer.c
  fortran/undefined_span.c fourier.c unwinding.cpp which.c ../support/stopped_clock.c)
set_target_properties(compat_helpers PROPERTIES UNITY_BUILD OFF)
target_link_libraries(compat_helpers PRIVATE mpi_pms)
