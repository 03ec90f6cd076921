pms_layer(su3
  SOURCES gauge_file.cpp gauge_theory.cpp ildg.cpp kernels.cpp nersc.cpp
  USES pms_lattice)
# Highway includes this file again for each kind of vector.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_executable(pms-su3 main.cpp)
target_link_libraries(pms-su3 PRIVATE pms_su3)
install(TARGETS pms-su3 RUNTIME DESTINATION bin)
