find_program(PYTEST NAMES pytest-3 pytest REQUIRED)

# pms_pytest(NAME FILE LABEL label [TIMEOUT seconds])
#
# A test that runs one pytest file, which finds the build through PMS_BUILD.
function(pms_pytest name file)
  cmake_parse_arguments(PARSE_ARGV 2 test "" "LABEL;TIMEOUT" "")
  if(NOT test_TIMEOUT)
    set(test_TIMEOUT 300)
  endif()
  add_test(NAME ${name} COMMAND ${PYTEST} ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${name} PROPERTIES
    LABELS ${test_LABEL} TIMEOUT ${test_TIMEOUT} PROCESSORS 2
    SKIP_REGULAR_EXPRESSION "= [0-9]+ skipped in "
    ENVIRONMENT "PMS_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests;PYTHONDONTWRITEBYTECODE=1")
endfunction()
