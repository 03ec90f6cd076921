pms_layer(base
  SOURCES descriptor.cpp doorbell.cpp error.cpp shared_memory.cpp surroundings.cpp text.cpp
          thread.cpp
  USES Threads::Threads)
target_include_directories(pms_base SYSTEM PUBLIC
  $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)
