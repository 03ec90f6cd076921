if(BUILD_TESTING)
  add_custom_target(unit_tests)
endif()

# pms_layer(NAME [SOURCES file...] [USES target...] [TESTS file...])
#
# Makes the current folder the static library pms_NAME. Its headers are included as "NAME/file.hpp"
# through a private include root that holds this folder alone. A target therefore sees the headers
# of the layers it USES and no others, and a wrong-way include fails the build.
function(pms_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;USES;TESTS")
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${name} SYMBOLIC)

  if(NOT layer_SOURCES)
    add_library(pms_${name} INTERFACE)
    target_include_directories(pms_${name} INTERFACE ${root})
    return()
  endif()

  add_library(pms_${name} STATIC ${layer_SOURCES})
  target_include_directories(pms_${name} PUBLIC ${root})
  target_link_libraries(pms_${name} PUBLIC ${layer_USES})

  if(BUILD_TESTING AND layer_TESTS)
    add_executable(${name}_test ${layer_TESTS})
    target_link_libraries(${name}_test PRIVATE pms_${name} GTest::gmock_main)
    set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PMS_TEST_DIRECTORY})
    add_dependencies(unit_tests ${name}_test)
    add_test(NAME unit.${name} COMMAND ${name}_test)
    set_tests_properties(unit.${name} PROPERTIES LABELS unit TIMEOUT 120)
  endif()
endfunction()
