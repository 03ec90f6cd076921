pms_script(pms-vm launch.py)
pms_share(python pms_vm/__init__.py pms_vm/command.py pms_vm/guests.py pms_vm/image.py
          pms_vm/ivshmem.py pms_vm/init.sh)
