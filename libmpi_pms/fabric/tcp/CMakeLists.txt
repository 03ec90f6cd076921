pms_layer(tcp
  SOURCES replay_buffer.cpp session.cpp tcp_connections.cpp tcp_link.cpp
  USES pms_shm
  TESTS session_test.cpp)
