pms_pytests(launcher ONE_CORE diagnosis ending faults files finalize joining mpirun output_options
  report streams wrappers)
