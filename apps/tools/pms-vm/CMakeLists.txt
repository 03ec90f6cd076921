pms_python_program(pms-vm)
