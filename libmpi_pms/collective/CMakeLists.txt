pms_layer(collective
  SOURCES across.cpp agreement.cpp all_to_all.cpp bulletin.cpp butterfly.cpp distribution.cpp
          meeting.cpp reductions.cpp schedule.cpp subdivision.cpp team.cpp tree.cpp
  USES pms_comm
  TESTS shapes_test.cpp)
