pms_pytests(launcher ONE_CORE choices containers daemons diagnosis ending faults files finalize
  forwarding joining lapses mpirun ofi option_effects output_options report signals staging
  streams windows wrappers)
set_tests_properties(launcher.forced_choices.full PROPERTIES TIMEOUT 1200)
