cmake_minimum_required(VERSION 3.25)
project(pms-mpi VERSION 0.1.0 LANGUAGES C CXX)

option(BUILD_TESTING "Build the tests, which need GoogleTest and Open MPI" OFF)
set(PMS_TEST_LABELS all CACHE STRING "The labels whose tests are built; see CONTRIBUTING.md")
option(PMS_CCACHE "Compile through ccache, if it is installed" OFF)
# Most of the time for a small file goes on its headers, so this nearly halves the build.
option(CMAKE_UNITY_BUILD "Compile several files of a folder together" ON)
option(PMS_WERROR "Treat compiler warnings as errors" ${BUILD_TESTING})

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# The C compiler may be of an older release, and its folders would then supply the wrong libstdc++.
set(CMAKE_C_IMPLICIT_LINK_DIRECTORIES "")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 10 CACHE STRING "How many files are compiled together")
set(CMAKE_COMPILE_WARNING_AS_ERROR ${PMS_WERROR})
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
add_compile_options(-ffunction-sections -fno-semantic-interposition)
# GCC 12 reports an overlap inside std::string that cannot happen (its bug 105329).
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
# Clang reports a deprecated call inside std::stable_sort of GCC 12's library.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)

if(PMS_CCACHE)
  find_program(CCACHE ccache)
endif()
if(PMS_CCACHE AND CCACHE)
  # With paths taken from here, checkouts share their objects.
  # In depend mode, a miss does not run the preprocessor twice.
  set(CMAKE_C_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1 ${CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()

include(cmake/Prefix.cmake)
include(cmake/Dependencies.cmake)
if(BUILD_TESTING)
  enable_testing()
endif()
include(cmake/Tests.cmake)
include(cmake/Layers.cmake)

# Each folder may use only those before it.
foreach(folder common kernel libmpi_pms apps examples packaging)
  add_subdirectory(${folder})
endforeach()
if(BUILD_TESTING)
  add_subdirectory(tests)
  pms_add_tests(kernel/tests kernel)
  pms_add_tests(compat_tests compat cluster quick)
endif()

# Not straight in include/, where a compiler would find mpi.h ahead of the system's own.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include/pms-mpi SYMBOLIC)
install(DIRECTORY include/ DESTINATION include/pms-mpi)
