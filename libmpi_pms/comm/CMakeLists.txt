pms_layer(comm
  SOURCES attributes.cpp communicator.cpp group.cpp pairings.cpp partitioned.cpp
  USES pms_message
  TESTS attributes_test.cpp communicator_test.cpp pairings_test.cpp)
pms_tests_run_jobs(comm)
