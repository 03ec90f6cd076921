function(pms_wrapper name variable compiler)
  pms_script(${name} wrapper.sh)
  pms_usual_names(${name} ${ARGN})
endfunction()

pms_wrapper(pmscc PMS_CC cc mpicc)
pms_wrapper(pmscxx PMS_CXX c++ mpicxx mpic++)
pms_wrapper(pmsfort PMS_FC gfortran mpifort mpif90 mpif77)
