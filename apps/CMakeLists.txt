find_package(CLI11 REQUIRED)

foreach(folder launcher physics tools)
  add_subdirectory(${folder})
endforeach()
