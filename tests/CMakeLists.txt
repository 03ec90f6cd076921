# Tests of the programs, as a user runs them.
add_executable(scenario programs/scenario.cpp)
target_link_libraries(scenario PRIVATE mpi_pms)
set_target_properties(scenario PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})

foreach(topic options streams faults forwarding)
  pms_pytest(launcher.${topic} test_${topic}.py LABEL launcher)
endforeach()
foreach(topic install bench)
  pms_pytest(programs.${topic} test_${topic}.py LABEL programs)
endforeach()
pms_pytest(compat.debian_programs test_debian_programs.py LABEL compat TIMEOUT 600)
