# A target sees the headers of the layers that it uses and no others, so the compiler refuses a
# wrong-way include. check_includes.py refuses the spellings that would get round that.

set(patterns apps/*.[ch]pp common/*.[ch]pp examples/*.c include/*.h kernel/*.[ch] kernel/*.[ch]pp
  libmpi_pms/*.[ch] libmpi_pms/*.[ch]pp)
if(BUILD_TESTING)
  list(APPEND patterns compat_tests/*.[ch]pp tests/*.c tests/*.[ch]pp)
endif()
file(GLOB_RECURSE all_sources CONFIGURE_DEPENDS LIST_DIRECTORIES false ${patterns})
add_custom_command(OUTPUT includes_checked
  COMMAND ${PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/check_includes.py ${PROJECT_BINARY_DIR}/layers
          ${all_sources}
  COMMAND ${CMAKE_COMMAND} -E touch includes_checked
  DEPENDS ${all_sources} ${CMAKE_CURRENT_LIST_DIR}/check_includes.py
  COMMENT "Checking that includes keep to the layers" VERBATIM)
add_custom_target(check_includes ALL DEPENDS includes_checked)

add_custom_target(unit_tests)

# pms_layer(NAME [SOURCES file...] [USES target...] [TESTS file...] [TEST_LABELS label...])
#
# Makes the current folder the static library pms_NAME. Its headers are included as "NAME/file.hpp",
# through an include root that holds this folder alone. The layers that it uses must exist already,
# so they cannot form a cycle. TEST_LABELS names the other labels that need the program
# of its unit tests.
function(pms_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;USES;TESTS;TEST_LABELS")
  foreach(used ${layer_USES})
    if(used MATCHES "^pms_" AND NOT TARGET ${used})
      message(FATAL_ERROR "The layer ${name} cannot use ${used}, which is not below it.")
    endif()
  endforeach()
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${name} SYMBOLIC)

  if(layer_SOURCES)
    add_library(pms_${name} STATIC ${layer_SOURCES})
    set(scope PUBLIC)
  else()
    add_library(pms_${name} INTERFACE)
    set(scope INTERFACE)
  endif()
  target_include_directories(pms_${name} ${scope} ${root})
  target_link_libraries(pms_${name} ${scope} ${layer_USES})

  pms_has_tests(wanted unit quick ${layer_TEST_LABELS})
  if(wanted AND layer_TESTS)
    pms_test_program(${name}_test SOURCES ${layer_TESTS} USES pms_${name} GTest::gmock_main)
    target_compile_options(${name}_test PRIVATE $<$<CONFIG:Release>:-O0>)
    add_dependencies(unit_tests ${name}_test)
    add_test(NAME unit.${name} COMMAND ${name}_test)
    set_tests_properties(unit.${name} PROPERTIES LABELS "unit;quick" TIMEOUT 400)
  endif()
endfunction()

# Lets the unit tests of a layer run whole jobs inside one process; see tests/unit.
function(pms_tests_run_jobs name)
  if(TARGET ${name}_test)
    target_link_libraries(${name}_test PRIVATE pms_unit)
  endif()
endfunction()
