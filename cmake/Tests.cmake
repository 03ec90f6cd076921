set(PMS_TEST_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

# Sets RESULT to whether the tests of any of these labels are built.
function(pms_has_tests result)
  set(${result} OFF PARENT_SCOPE)
  foreach(label all ${ARGN})
    if(BUILD_TESTING AND label IN_LIST PMS_TEST_LABELS)
      set(${result} ON PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Adds a folder of tests, if those of any of these labels are built.
function(pms_add_tests folder)
  pms_has_tests(wanted ${ARGN})
  if(wanted)
    add_subdirectory(${folder})
  endif()
endfunction()

# pms_test_program(NAME SOURCES file... USES target...)
function(pms_test_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;USES")
  add_executable(${name} ${program_SOURCES})
  target_link_libraries(${name} PRIVATE ${program_USES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
endfunction()

# pms_pytests(LABEL [TIMEOUT seconds] [ONE_CORE topic...] [BESIDE_LINT topic...])
#
# Makes a test LABEL.TOPIC of each test_TOPIC.py in the current folder. It finds the build through
# PMS_BUILD. What the file marks as `full` goes into a second test, LABEL.TOPIC.full, with the label
# `full`. A test has both cores to itself, unless it is listed as needing only one. Those that are
# listed either way get the label beside_lint; see scripts/test.
function(pms_pytests label)
  cmake_parse_arguments(PARSE_ARGV 1 tests "" "TIMEOUT" "ONE_CORE;BESIDE_LINT")
  if(NOT tests_TIMEOUT)
    set(tests_TIMEOUT 300)
  endif()
  find_program(PYTEST NAMES pytest-3 pytest REQUIRED)
  set(environment PMS_BUILD=${PROJECT_BINARY_DIR} PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support
                  PYTHONDONTWRITEBYTECODE=1)
  file(GLOB files CONFIGURE_DEPENDS test_*.py)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  foreach(file ${files})
    string(REGEX REPLACE ".*/test_(.*)\\.py" "\\1" topic ${file})
    set(cores 2)
    if(topic IN_LIST tests_ONE_CORE)
      set(cores 1)
    endif()
    set(labels ${label})
    if(topic IN_LIST tests_ONE_CORE OR topic IN_LIST tests_BESIDE_LINT)
      list(APPEND labels beside_lint)
    endif()
    set(properties TIMEOUT ${tests_TIMEOUT} PROCESSORS ${cores}
      SKIP_REGULAR_EXPRESSION "= [0-9]+ skipped(, [0-9]+ deselected)? in ")
    file(STRINGS ${file} marks REGEX "mark\\.full")
    if(NOT marks MATCHES "pytestmark")
      add_test(NAME ${label}.${topic} COMMAND ${PYTEST} -m "not full" ${file})
      set_tests_properties(${label}.${topic} PROPERTIES
        ${properties} LABELS "${labels}" ENVIRONMENT "${environment}")
    endif()
    if(marks)
      add_test(NAME ${label}.${topic}.full COMMAND ${PYTEST} -m full ${file})
      set_tests_properties(${label}.${topic}.full PROPERTIES
        ${properties} LABELS "${labels};full" ENVIRONMENT "${environment}")
    endif()
  endforeach()
endfunction()

pms_has_tests(needs_gtest unit quick compat kernel physics cluster)
if(needs_gtest)
  find_package(GTest REQUIRED)
endif()
