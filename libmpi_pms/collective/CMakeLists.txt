pms_layer(collective
  SOURCES agreement.cpp all_to_all.cpp butterfly.cpp distribution.cpp inter.cpp reductions.cpp
          schedule.cpp shm_broadcast.cpp shm_reduction.cpp subdivision.cpp team.cpp
          team_memory.cpp tree.cpp
  USES pms_comm
  TESTS shapes_test.cpp)
