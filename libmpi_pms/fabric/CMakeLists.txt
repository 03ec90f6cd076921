pms_layer(fabric
  SOURCES arena_pool.cpp core_share.cpp endpoints.cpp network_thread.cpp peer_memory.cpp
  USES pms_choices pms_job
  TESTS arena_pool_test.cpp core_share_test.cpp endpoints_test.cpp)
pms_tests_run_jobs(fabric)

# The layers above use pms_fabric alone, so they cannot see a particular link.
foreach(folder shm card tcp)
  add_subdirectory(${folder})
endforeach()
if(PMS_HAS_LIBFABRIC)
  add_subdirectory(ofi)
endif()
add_subdirectory(links)
