pms_layer(su3
  SOURCES formats.cpp gauge_file.cpp gauge_theory.cpp ildg.cpp kernels.cpp measure_files.cpp
          milc.cpp nersc.cpp observables.cpp saving.cpp scales.cpp
  USES pms_lattice)
target_link_libraries(pms_su3 PRIVATE pms_files)
# Highway includes this file again for each kind of vector.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_executable(pms-su3 main.cpp options.cpp)
target_link_libraries(pms-su3 PRIVATE pms_su3)
target_compile_options(pms-su3 PRIVATE $<$<CONFIG:Release>:-O1>)
pms_install(pms-su3)
