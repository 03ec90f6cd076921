pms_layer(mssm
  SOURCES kernels.cpp matter_theory.cpp model.cpp run_file.cpp
  USES pms_lattice)
target_link_libraries(pms_mssm PRIVATE pms_toml)
# Highway includes this file again for each kind of vector.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_executable(pms-mssm main.cpp)
target_link_libraries(pms-mssm PRIVATE pms_mssm)
target_compile_options(pms-mssm PRIVATE $<$<CONFIG:Release>:-O1>)
pms_install(pms-mssm)
pms_share(pms-mssm
  examples/mssm.toml examples/su2.toml examples/su2-higgs.toml examples/two-doublets.toml)
