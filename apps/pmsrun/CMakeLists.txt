pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB tests CONFIGURE_DEPENDS *_test.cpp)
list(FILTER sources EXCLUDE REGEX "(/main|_test)\\.cpp$")
pms_layer(pmsrun
  SOURCES ${sources}
  USES pms_job pms_cluster pms_report fmt::fmt CLI11::CLI11 PkgConfig::hwloc
  TESTS ${tests})
set_source_files_properties(options.cpp supervision.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

add_executable(pmsrun main.cpp)
target_link_libraries(pmsrun PRIVATE pms_pmsrun)
install(TARGETS pmsrun RUNTIME DESTINATION bin)
pms_usual_names(pmsrun mpirun mpiexec)
pms_configure(pmsrun.1 share/man/man1/pmsrun.1)
