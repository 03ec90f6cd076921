pms_layer(base
  SOURCES cgroups.cpp copy.cpp denied_calls.cpp descriptor.cpp doorbell.cpp error.cpp
          shared_heap.cpp shared_memory.cpp stdio.cpp system.cpp text.cpp thread.cpp
  USES Threads::Threads
  TESTS cgroups_test.cpp copy_test.cpp stdio_test.cpp)
target_include_directories(pms_base SYSTEM PUBLIC
  $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)
