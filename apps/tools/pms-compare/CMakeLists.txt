pms_python_program(pms-compare)
