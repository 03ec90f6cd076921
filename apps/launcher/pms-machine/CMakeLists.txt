add_executable(pms-machine main.cpp ports.cpp survey.cpp)
target_link_libraries(pms-machine PRIVATE pms_cluster CLI11::CLI11)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O1)
pms_install(pms-machine)
