pms_pytests(model TIMEOUT 900 ONE_CORE spin_model)
set_tests_properties(model.spin_model.full PROPERTIES COST 100)
