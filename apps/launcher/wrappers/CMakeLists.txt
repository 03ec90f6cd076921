function(pms_wrapper name language compiler)
  pms_script(${name} wrapper.sh)
  pms_usual_names(${name} ${ARGN})
endfunction()

pms_wrapper(pmscc CC cc mpicc)
pms_wrapper(pmscxx CXX c++ mpicxx mpic++ mpiCC)
pms_wrapper(pmsfort FC gfortran mpifort mpif90 mpif77)
