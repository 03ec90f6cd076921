foreach(folder cluster report pms-machine pms-with wrappers)
  add_subdirectory(${folder})
endforeach()

# pmsrun's time goes on system calls, so more optimisation would only slow the build.
add_compile_options($<$<CONFIG:Release>:-O1>)
foreach(folder spec streams options placement ranks pmsrun)
  add_subdirectory(${folder})
endforeach()
