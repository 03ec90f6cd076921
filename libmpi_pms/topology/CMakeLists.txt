pms_layer(topology
  SOURCES cartesian.cpp graph.cpp hardware.cpp
  USES pms_collective ${CMAKE_DL_LIBS}
  TESTS topology_test.cpp)
target_include_directories(pms_topology SYSTEM PRIVATE ${hwloc_INCLUDE_DIR})
pms_tests_run_jobs(topology)
