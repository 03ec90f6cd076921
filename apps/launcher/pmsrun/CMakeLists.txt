pms_layer(pmsrun
  # The first two are compiled together, and so share the time that CLI11 takes.
  SOURCES options.cpp supervision.cpp
          announcements.cpp binding_policy.cpp command_line.cpp cores.cpp daemon.cpp deadlock.cpp
          descriptor_table.cpp distribution.cpp environment.cpp exports.cpp foreign_options.cpp
          head.cpp hosts.cpp input.cpp input_files.cpp job_monitor.cpp job_spec.cpp local_ranks.cpp
          mapping.cpp mapping_options.cpp
          orphans.cpp output.cpp output_format.cpp own_options.cpp parameters.cpp
          printer.cpp process.cpp quota.cpp rankfile.cpp reports.cpp signals.cpp sink.cpp
          stack_tracer.cpp staging.cpp supervisor.cpp terminal.cpp usual_name.cpp words.cpp
          work_folder_name.cpp working_directory.cpp
  USES pms_job pms_cluster pms_report fmt::fmt CLI11::CLI11 outside::hwloc
  TESTS quota_test.cpp)
target_compile_definitions(pms_pmsrun PRIVATE PMS_VERSION="${PROJECT_VERSION}")

add_executable(pmsrun main.cpp)
target_link_libraries(pmsrun PRIVATE pms_pmsrun)
pms_install(pmsrun)
pms_usual_names(pmsrun mpirun mpiexec)
pms_configure(pmsrun.1 share/man/man1/pmsrun.1)
# Its time goes on system calls, so more optimisation would only slow the build.
target_compile_options(pms_pmsrun PRIVATE $<$<CONFIG:Release>:-O1>)
