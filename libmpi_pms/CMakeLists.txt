foreach(folder fabric datatype message comm collective topology window io api abi)
  add_subdirectory(${folder})
endforeach()
