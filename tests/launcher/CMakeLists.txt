pms_pytests(launcher ONE_CORE diagnosis ending faults finalize joining mpirun output_options report
  streams wrappers)
