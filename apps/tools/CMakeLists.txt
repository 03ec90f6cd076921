pms_share(python pms_command.py)
foreach(folder pms-bench pms-compare pms-linktest pms-plan pms-race pms-vm)
  add_subdirectory(${folder})
endforeach()
