foreach(folder fabric datatype message comm collective topology window io observers api abi)
  add_subdirectory(${folder})
endforeach()
