pms_layer(job
  SOURCES job.cpp mailbox.cpp other_launchers.cpp process_table.cpp streams.cpp
  USES pms_choices pms_mesh pms_net ${CMAKE_DL_LIBS}
  TESTS job_test.cpp)
target_compile_definitions(pms_job PRIVATE PMS_HAS_PMIX=$<IF:$<BOOL:${PMS_HAS_PMIX}>,true,false>)
if(PMS_HAS_PMIX)
  target_sources(pms_job PRIVATE pmix.cpp)
  target_link_libraries(pms_job PRIVATE outside::PMIx)
endif()
