# Of both, only the headers are needed here. See crypto.cpp and checksum.cpp.
find_path(SODIUM_INCLUDE_DIR sodium.h REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

pms_layer(net
  SOURCES address.cpp checksum.cpp crypto.cpp handshake.cpp port_range.cpp record.cpp socket.cpp
  USES pms_base ${CMAKE_DL_LIBS}
  TESTS address_test.cpp handshake_test.cpp record_test.cpp)
target_include_directories(pms_net SYSTEM PRIVATE ${SODIUM_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_library(checksum_avx2 OBJECT checksum.cpp)
  target_include_directories(checksum_avx2 PRIVATE ${PROJECT_BINARY_DIR}/layers/net)
  target_include_directories(checksum_avx2 SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
  target_compile_options(checksum_avx2 PRIVATE -mavx2 -DPMS_CHECKSUM_AVX2)
  target_sources(pms_net PRIVATE $<TARGET_OBJECTS:checksum_avx2>)
endif()
