# Tests of the programs, as a user runs them.
add_executable(scenario programs/scenario.cpp)
target_link_libraries(scenario PRIVATE mpi_pms)
set_target_properties(scenario PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})

foreach(topic options streams faults forwarding waiting diagnosis report)
  pms_pytest(launcher.${topic} test_${topic}.py LABEL launcher)
endforeach()
foreach(topic install packages symbols manual bench)
  pms_pytest(programs.${topic} test_${topic}.py LABEL programs)
endforeach()
foreach(topic launch cables losses slurm)
  pms_pytest(cluster.${topic} cluster/test_${topic}.py LABEL cluster TIMEOUT 900)
endforeach()
pms_pytest(cluster.fuzz fuzz/test_parsers.py LABEL cluster TIMEOUT 900)
# These leave a core for the model checker.
set_tests_properties(cluster.fuzz cluster.losses launcher.faults launcher.diagnosis
                     programs.install programs.packages PROPERTIES PROCESSORS 1)
# The test builds it with clang and libFuzzer. This is for the warnings and the linter.
add_library(fuzz_targets OBJECT fuzz/parsers.cpp)
target_link_libraries(fuzz_targets PRIVATE pms_cluster pms_fabric)
pms_pytest(compat.fortran test_fortran.py LABEL compat)
# The test builds it with Open MPI's wrapper.
add_library(fourier OBJECT programs/fourier.c)
target_link_libraries(fourier PRIVATE mpi_pms)
pms_pytest(compat.debian_programs test_debian_programs.py LABEL compat TIMEOUT 600)
add_subdirectory(physics)
file(GLOB more CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*.cmake)
foreach(list ${more})
  include(${list})
endforeach()
