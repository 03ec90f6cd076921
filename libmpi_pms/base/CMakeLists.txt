pms_layer(base
  SOURCES descriptor.cpp doorbell.cpp error.cpp shared_memory.cpp
  USES fmt::fmt Threads::Threads)
