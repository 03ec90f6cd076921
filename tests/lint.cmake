pms_pytest(programs.lint test_lint.py LABEL programs)
set_tests_properties(programs.lint PROPERTIES PROCESSORS 1)
