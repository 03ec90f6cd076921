pms_layer(topology
  SOURCES cartesian.cpp graph.cpp
  USES pms_collective
  TESTS topology_test.cpp)
pms_tests_run_jobs(topology)
