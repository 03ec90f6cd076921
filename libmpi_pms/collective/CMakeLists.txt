pms_layer(collective
  SOURCES all_to_all.cpp arena.cpp aside.cpp butterfly.cpp distribution.cpp inter.cpp level_sums.cpp
          levels.cpp reductions.cpp scan.cpp schedule.cpp shm_broadcast.cpp shm_exchange.cpp
          shm_reduction.cpp shm_scan.cpp subdivision.cpp team.cpp team_memory.cpp tree.cpp
  USES pms_comm
  TESTS combiner_test.cpp levels_test.cpp shapes_test.cpp shm_reduction_test.cpp)
pms_tests_run_jobs(collective)
