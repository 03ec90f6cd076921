find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h REQUIRED)

pms_layer(net
  SOURCES handshake.cpp socket.cpp
  USES pms_base
  TESTS handshake_test.cpp)
target_include_directories(pms_net SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
