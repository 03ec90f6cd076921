pms_layer(tcp
  SOURCES replay_buffer.cpp session.cpp tcp_connections.cpp
  USES pms_fabric
  TESTS session_test.cpp)
