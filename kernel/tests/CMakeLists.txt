foreach(suite contract device)
  pms_test_program(${suite}_test SOURCES ${suite}_test.cpp
    USES pms_libpms pms_unit GTest::gmock_main)
endforeach()
pms_test_program(pms_program SOURCES pms_program.c USES pms)
pms_test_program(mesh_program SOURCES mesh_program.c USES mpi_pms)

# test_driver.py runs the same suite on the driver.
add_test(NAME kernel.emulator COMMAND contract_test --gtest_filter=*/Emulator)
set_tests_properties(kernel.emulator PROPERTIES LABELS kernel TIMEOUT 120)

pms_pytests(kernel TIMEOUT 1200 BESIDE_LINT build driver machines network)
