# Tests of the programs, as a user runs them.
foreach(source endings.cpp grid.c scenario.cpp shared_pointer.cpp)
  cmake_path(GET source STEM program)
  add_executable(${program} programs/${source})
  target_link_libraries(${program} PRIVATE mpi_pms)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
endforeach()

foreach(topic options mpirun placement wrappers streams output_options faults ending finalize joining
              forwarding waiting diagnosis report shared_pointer limits)
  pms_pytest(launcher.${topic} test_${topic}.py LABEL launcher)
endforeach()
foreach(topic install packages symbols manual bench lint toml_files written_files)
  pms_pytest(programs.${topic} test_${topic}.py LABEL programs)
endforeach()
foreach(topic launch cables losses slurm)
  pms_pytest(cluster.${topic} cluster/test_${topic}.py LABEL cluster TIMEOUT 900)
endforeach()
pms_pytest(cluster.fuzz fuzz/test_parsers.py LABEL cluster TIMEOUT 900)
# These leave a core for the model checker.
set_tests_properties(cluster.fuzz cluster.losses launcher.faults launcher.diagnosis
                     launcher.ending launcher.finalize programs.install programs.packages
                     programs.lint programs.toml_files PROPERTIES PROCESSORS 1)
# The test builds it with clang and libFuzzer. This is for the warnings and the linter.
add_library(fuzz_targets OBJECT fuzz/parsers.cpp)
target_link_libraries(fuzz_targets PRIVATE pms_cluster pms_fabric)
foreach(topic fortran fortran_libraries)
  pms_pytest(compat.${topic} test_${topic}.py LABEL compat)
endforeach()
# The tests build these themselves. This is for the warnings and the linter.
add_library(fortran_test_helpers OBJECT programs/fortran/attributes.c programs/fortran/layer.c)
target_link_libraries(fortran_test_helpers PRIVATE mpi_pms)
# The test builds it with Open MPI's wrapper.
add_library(fourier OBJECT programs/fourier.c)
target_link_libraries(fourier PRIVATE mpi_pms)
pms_pytest(compat.debian_programs test_debian_programs.py LABEL compat TIMEOUT 600)
add_subdirectory(physics)
