pms_layer(mssm
  SOURCES kernels.cpp matter_theory.cpp model.cpp run_file.cpp
  USES pms_lattice)
target_link_libraries(pms_mssm PRIVATE pms_toml)
add_executable(pms-mssm main.cpp)
target_link_libraries(pms-mssm PRIVATE pms_mssm)
install(TARGETS pms-mssm RUNTIME DESTINATION bin)
pms_share(pms-mssm
  examples/mssm.toml examples/su2.toml examples/su2-higgs.toml examples/two-doublets.toml)
