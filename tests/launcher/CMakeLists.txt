pms_pytests(launcher ONE_CORE diagnosis ending faults files finalize joining mpirun option_effects
  output_options report streams wrappers)
