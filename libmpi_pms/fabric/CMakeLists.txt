pms_layer(fabric
  SOURCES board.cpp card_link.cpp core_share.cpp courier.cpp frame_stream.cpp link.cpp patience.cpp
          peer_memory.cpp router.cpp shm_link.cpp tcp_link.cpp
  USES pms_job pms_libpms
  TESTS cabling_test.cpp core_share_test.cpp link_test.cpp)

if(BUILD_TESTING)
  pms_pytest(model.cables spin/test_cables.py LABEL model TIMEOUT 900)
  set_tests_properties(model.cables PROPERTIES PROCESSORS 1 COST 100)
endif()
