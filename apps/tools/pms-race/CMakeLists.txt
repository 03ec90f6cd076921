pms_python_program(pms-race)
