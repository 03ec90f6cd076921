pms_layer(cluster
  SOURCES agent.cpp agent_process.cpp archive.cpp beacons.cpp channel.cpp child_daemons.cpp
          circuits.cpp file_list.cpp
          control_message.cpp control_network.cpp daemon_tree.cpp hostfile.cpp incoming_file.cpp
          link_losses.cpp link_states.cpp machine.cpp machine_file.cpp neighbour.cpp
          outage_watch.cpp relay.cpp routes.cpp slurm.cpp stream_mux.cpp tar.cpp text_file.cpp
  USES pms_files pms_job ${CMAKE_DL_LIBS}
  TESTS machine_test.cpp archive_test.cpp channel_test.cpp outage_watch_test.cpp)
target_link_libraries(pms_cluster PRIVATE pms_toml outside::libarchive)
set_source_files_properties(control_message.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}")
# Its time goes on system calls, so more optimisation would only slow the build.
target_compile_options(pms_cluster PRIVATE $<$<CONFIG:Release>:-O1>)
