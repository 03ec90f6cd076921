foreach(suite contract device)
  add_executable(${suite}_test ${suite}_test.cpp)
  target_link_libraries(${suite}_test PRIVATE pms_libpms GTest::gmock_main)
  set_target_properties(${suite}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
endforeach()

add_executable(pms_program pms_program.c)
target_link_libraries(pms_program PRIVATE pms)
add_executable(mesh_program mesh_program.c)
target_link_libraries(mesh_program PRIVATE mpi_pms)
set_target_properties(pms_program mesh_program PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})

# test_driver.py runs the same suite on the driver.
add_test(NAME kernel.emulator COMMAND contract_test --gtest_filter=*/Emulator)
set_tests_properties(kernel.emulator PROPERTIES LABELS kernel TIMEOUT 120)

foreach(topic build libpms driver machines)
  pms_pytest(kernel.${topic} test_${topic}.py LABEL kernel TIMEOUT 1200)
endforeach()
