pms_layer(comm
  SOURCES attributes.cpp communicator.cpp group.cpp
  USES pms_message)
