function(pms_wrapper name variable compiler)
  set(wrapper ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name})
  configure_file(wrapper.sh ${wrapper} @ONLY)
  install(PROGRAMS ${wrapper} DESTINATION bin)
endfunction()

pms_wrapper(pmscc PMS_CC cc)
pms_wrapper(pmscxx PMS_CXX c++)
