foreach(folder cluster report pmsrun pms-machine wrappers)
  add_subdirectory(${folder})
endforeach()
