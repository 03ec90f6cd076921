cmake_minimum_required(VERSION 3.25)
project(pms-mpi VERSION 0.1.0 LANGUAGES C CXX)

option(BUILD_TESTING "Build the tests, which need GoogleTest and Open MPI" OFF)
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
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_COMPILE_WARNING_AS_ERROR ${PMS_WERROR})
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
add_compile_options(-ffunction-sections -fno-semantic-interposition)
# GCC 12 reports an overlap inside std::string that cannot happen (its bug 105329).
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)

# The build folder has the shape of an installed prefix, so the programs in it work in place.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib)
set(PMS_TEST_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
if(BUILD_TESTING)
  enable_testing()
  find_package(GTest REQUIRED)
endif()

include(cmake/Layers.cmake)
foreach(layer base mesh job)
  add_subdirectory(libmpi_pms/${layer})
endforeach()
add_subdirectory(kernel/libpms)
foreach(layer fabric datatype message comm collective topology api)
  add_subdirectory(libmpi_pms/${layer})
endforeach()
add_subdirectory(apps)

# Not straight in include/, where a compiler would find mpi.h ahead of the system's own.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include/pms-mpi SYMBOLIC)
install(DIRECTORY include/ DESTINATION include/pms-mpi)
