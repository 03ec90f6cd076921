function(pms_wrapper name language compiler)
  pms_script(${name} wrapper.sh)
  pms_usual_names(${name} ${ARGN})
endfunction()

pms_wrapper(pmscc CC cc mpicc)
pms_wrapper(pmscxx CXX c++ mpicxx mpic++ mpiCC)
pms_wrapper(pmsfort FC gfortran mpifort mpif90 mpif77)

# Each gives gfortran one option for its Fortran sources alone, and after the user's own options.
foreach(option no-inline-arg-packing no-stack-arrays)
  pms_configure(option.specs share/pms-mpi/${option}.specs)
endforeach()
