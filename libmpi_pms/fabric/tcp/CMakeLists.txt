pms_layer(tcp
  SOURCES frame_stream.cpp tcp_connections.cpp tcp_link.cpp
  USES pms_shm)
