pms_script(pms-plan plan.py)
pms_share(python pms_plan/__init__.py pms_plan/chart.py pms_plan/command.py pms_plan/machine.py
          pms_plan/model.py)
