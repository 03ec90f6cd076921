pms_layer(libpms
  SOURCES cabling.cpp card.cpp device_card.cpp emulated_card.cpp emulator.cpp
  USES pms_job pms_driver)

add_library(pms SHARED pms.cpp)
target_link_libraries(pms PRIVATE pms_libpms own_runtime)
target_include_directories(pms PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_options(pms PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(pms PROPERTIES SOVERSION 1 CXX_VISIBILITY_PRESET default)
pms_install(pms)
