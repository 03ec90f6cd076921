pms_layer(options
  SOURCES command_line.cpp exports.cpp foreign_options.cpp mapping_options.cpp options.cpp
          own_options.cpp parameters.cpp supervision_options.cpp usual_name.cpp
  USES pms_streams pms_report)
target_compile_definitions(pms_options PRIVATE PMS_VERSION="${PROJECT_VERSION}")
