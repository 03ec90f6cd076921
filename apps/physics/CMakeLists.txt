foreach(folder lattice pms-su3 pms-mssm)
  add_subdirectory(${folder})
endforeach()
