pms_layer(net
  SOURCES address.cpp checksum.cpp crypto.cpp handshake.cpp port_range.cpp record.cpp socket.cpp
  USES pms_base ${CMAKE_DL_LIBS}
  TESTS address_test.cpp handshake_test.cpp record_test.cpp)
target_link_libraries(pms_net PRIVATE outside::libsodium outside::xxHash)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_library(checksum_avx2 OBJECT checksum.cpp)
  target_include_directories(checksum_avx2 PRIVATE ${PROJECT_BINARY_DIR}/layers/net)
  target_link_libraries(checksum_avx2 PRIVATE outside::xxHash)
  target_compile_options(checksum_avx2 PRIVATE -mavx2 -DPMS_CHECKSUM_AVX2)
  target_sources(pms_net PRIVATE $<TARGET_OBJECTS:checksum_avx2>)
endif()
