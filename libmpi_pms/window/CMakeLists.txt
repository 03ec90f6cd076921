pms_layer(window
  SOURCES access.cpp active_target.cpp memory.cpp origin.cpp passive_target.cpp target.cpp
          window.cpp
  USES pms_collective
  TESTS lock_queue_test.cpp)
