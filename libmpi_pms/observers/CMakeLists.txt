pms_layer(observers
  SOURCES agreement.cpp idle_threads.cpp profiler.cpp wait_reporter.cpp
  USES pms_collective)
