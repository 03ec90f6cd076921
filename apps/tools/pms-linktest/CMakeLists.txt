add_executable(pms-linktest cable_test.cpp main.cpp)
target_link_libraries(pms-linktest PRIVATE pms_libpms CLI11::CLI11)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O1)
pms_install(pms-linktest)
