pms_layer(io
  SOURCES counter_at_rank_0.cpp counter_in_locks.cpp counter_in_memory.cpp file.cpp outcome.cpp
          shared_pointer.cpp storage.cpp two_phase.cpp view.cpp
  USES pms_collective
  TESTS collective_access_test.cpp view_test.cpp)
pms_tests_run_jobs(io)
