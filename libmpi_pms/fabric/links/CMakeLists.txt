pms_layer(links
  SOURCES open_link.cpp poller.cpp
  USES pms_fabric
  TESTS conformance_test.cpp ofi_link_test.cpp particular_links_test.cpp
  TEST_LABELS kernel)
target_link_libraries(pms_links PRIVATE pms_card pms_shm pms_tcp $<TARGET_NAME_IF_EXISTS:pms_ofi>)
target_compile_definitions(pms_links PRIVATE PMS_HAS_LIBFABRIC=$<BOOL:${PMS_HAS_LIBFABRIC}>)
pms_tests_run_jobs(links)
if(TARGET links_test)
  target_link_libraries(links_test PRIVATE pms_libpms pms_ofi)
endif()
