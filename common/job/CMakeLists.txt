pkg_check_modules(pmix REQUIRED pmix)

pms_layer(job
  SOURCES job.cpp mailbox.cpp other_launchers.cpp pmix.cpp process_table.cpp streams.cpp
  USES pms_mesh pms_net ${CMAKE_DL_LIBS}
  TESTS job_test.cpp)
target_include_directories(pms_job SYSTEM PRIVATE ${pmix_INCLUDE_DIRS})
