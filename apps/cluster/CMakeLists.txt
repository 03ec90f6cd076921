pms_layer(cluster
  SOURCES branches.cpp cable_watch.cpp channel.cpp fleet.cpp flows.cpp hostfile.cpp machine.cpp
          machine_file.cpp note.cpp parcel.cpp relay.cpp routes.cpp text_file.cpp
  USES pms_mesh pms_net
  TESTS machine_test.cpp parcel_test.cpp)
target_link_libraries(pms_cluster PRIVATE pms_toml)
set_source_files_properties(note.cpp PROPERTIES COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}")
