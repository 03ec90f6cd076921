pkg_check_modules(hwloc REQUIRED IMPORTED_TARGET hwloc)

pms_layer(pmsrun
  SOURCES allotment.cpp announcements.cpp binding_policy.cpp command_line.cpp cores.cpp daemon.cpp
          deadlock.cpp distribution.cpp environment.cpp exports.cpp foreign_options.cpp head.cpp
          hosts.cpp input.cpp judge.cpp mapping.cpp options.cpp order.cpp orphans.cpp output.cpp
          output_format.cpp own_options.cpp parameters.cpp printer.cpp process.cpp quota.cpp
          rankfile.cpp ranks.cpp reports.cpp signals.cpp sink.cpp stack_tracer.cpp staging.cpp
          supervision.cpp supervisor.cpp terminal.cpp words.cpp workplace.cpp
  USES pms_job pms_cluster pms_report fmt::fmt CLI11::CLI11 PkgConfig::hwloc
  TESTS quota_test.cpp)
set_source_files_properties(options.cpp supervision.cpp PROPERTIES
  COMPILE_DEFINITIONS PMS_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

add_executable(pmsrun main.cpp)
target_link_libraries(pmsrun PRIVATE pms_pmsrun)
install(TARGETS pmsrun RUNTIME DESTINATION bin)
pms_usual_names(pmsrun mpirun mpiexec)
pms_configure(pmsrun.1 share/man/man1/pmsrun.1)
