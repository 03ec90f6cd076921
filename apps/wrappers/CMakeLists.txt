function(pms_wrapper name variable compiler)
  pms_script(${name} wrapper.sh)
endfunction()

pms_wrapper(pmscc PMS_CC cc)
pms_wrapper(pmscxx PMS_CXX c++)
pms_wrapper(pmsfort PMS_FC gfortran)
