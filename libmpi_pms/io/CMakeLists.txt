pms_layer(io
  SOURCES copies.cpp file.cpp file_server.cpp outcome.cpp storage.cpp two_phase.cpp view.cpp
  USES pms_collective
  TESTS collective_access_test.cpp view_test.cpp)
pms_tests_run_jobs(io)
