pms_layer(ranks
  SOURCES deadlock.cpp descriptor_table.cpp environment.cpp job_monitor.cpp local_ranks.cpp
          orphans.cpp process.cpp stack_tracer.cpp supervisor.cpp
  USES pms_streams pms_report)
