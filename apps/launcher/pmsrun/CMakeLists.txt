add_executable(pmsrun announcements.cpp daemon.cpp head.cpp main.cpp reports.cpp shown_choices.cpp)
target_link_libraries(pmsrun PRIVATE pms_placement pms_ranks)
pms_install(pmsrun)
pms_usual_names(pmsrun mpirun mpiexec)
pms_configure(pmsrun.1 share/man/man1/pmsrun.1)

if(BUILD_TESTING)
  pms_test_program(choices_page SOURCES choices_page.cpp USES pms_choices pms_placement)
endif()
