foreach(folder fabric datatype message comm collective topology io api abi)
  add_subdirectory(${folder})
endforeach()
