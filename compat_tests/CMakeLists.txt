# One program, compiled with our header and linked to Open MPI, runs under mpirun and under pmsrun.
pkg_check_modules(open_mpi REQUIRED ompi-c)

add_executable(compat_test
  communicators_test.cpp datatypes_test.cpp distribution_test.cpp errors_test.cpp main.cpp
  point_to_point_test.cpp reductions_test.cpp requests_test.cpp topology_test.cpp)
target_include_directories(compat_test PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(compat_test PRIVATE -O1)
target_link_libraries(compat_test PRIVATE GTest::gtest ${open_mpi_LINK_LIBRARIES})
set_target_properties(compat_test PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY} SKIP_BUILD_RPATH ON)

# PMS_EXPECTED_MPI makes a run fail if it finds itself on the other library.
function(compat_run name library)
  add_test(NAME compat.${name} COMMAND ${ARGN})
  set_tests_properties(compat.${name} PROPERTIES
    LABELS compat TIMEOUT 120 PROCESSORS 2 ENVIRONMENT "PMS_EXPECTED_MPI=${library}")
endfunction()

foreach(ranks 2 7 32)
  compat_run(open_mpi.${ranks} "Open MPI"
    mpirun.openmpi --allow-run-as-root --oversubscribe --mca pml ob1 --mca btl self,vader
    --mca oob_tcp_if_include lo -n ${ranks} $<TARGET_FILE:compat_test> --gtest_filter=-PmsOnly*)
endforeach()
foreach(link shm emu tcp)
  foreach(ranks 1 2 3 7 27 32 64)
    compat_run(${link}.${ranks} PMS-MPI pmsrun --link ${link} -n ${ranks} $<TARGET_FILE:compat_test>)
  endforeach()
endforeach()
compat_run(emu.damaged_packets PMS-MPI
  pmsrun --link emu -n 8 -x PMS_EMU_CORRUPT=7 $<TARGET_FILE:compat_test>)

pms_pytest(compat.header test_header.py LABEL compat)
