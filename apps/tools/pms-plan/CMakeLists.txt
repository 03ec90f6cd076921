pms_python_program(pms-plan)
