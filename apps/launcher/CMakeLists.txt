foreach(folder cluster report pmsrun pms-machine pms-with wrappers)
  add_subdirectory(${folder})
endforeach()
