foreach(topic mpirun placement wrappers)
  pms_pytest(launcher.${topic} test_${topic}.py LABEL launcher)
endforeach()
