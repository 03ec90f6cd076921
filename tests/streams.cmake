foreach(topic output_options ending)
  pms_pytest(launcher.${topic} test_${topic}.py LABEL launcher)
endforeach()
# It mostly waits.
set_tests_properties(launcher.ending PROPERTIES PROCESSORS 1)
