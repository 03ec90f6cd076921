foreach(folder base mesh net job files toml svg)
  add_subdirectory(${folder})
endforeach()
