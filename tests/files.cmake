pms_pytest(programs.toml_files test_toml_files.py LABEL programs)
pms_pytest(programs.written_files test_written_files.py LABEL programs)
set_tests_properties(programs.toml_files PROPERTIES PROCESSORS 1)
