# A folder for each label. The unit tests themselves lie beside the code that they test.
add_subdirectory(unit)
pms_add_tests(support cluster compat kernel launcher physics programs)
foreach(label cluster compat fuzz launcher model physics programs)
  pms_add_tests(${label} ${label})
endforeach()
