pms_script(pms-compare compare.py)
