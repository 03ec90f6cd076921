foreach(folder base choices mesh net job files toml svg)
  add_subdirectory(${folder})
endforeach()
