pms_layer(report
  SOURCES advice.cpp destination.cpp figures.cpp json.cpp markup.cpp page.cpp record.cpp report.cpp
  USES pms_job nlohmann_json::nlohmann_json
  TESTS report_test.cpp)
target_link_libraries(pms_report PRIVATE pms_files)
target_compile_definitions(pms_report PRIVATE PMS_VERSION="${PROJECT_VERSION}")
set_source_files_properties(json.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
