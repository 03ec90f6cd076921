# Looks for everything that the build needs, so that one run names all that is missing.
include(CheckCXXSourceCompiles)
include(CMakePushCheckState)

set(CMAKE_REQUIRED_QUIET ON)
find_package(PkgConfig QUIET)
find_package(Threads REQUIRED)
# It is in glibc, unless the compiler finds the header of GNU libiconv first, as conda's does.
find_package(Iconv REQUIRED)

# Unless FOUND is true, adds NAME of packages.txt to the list `missing`. WANTED describes it.
macro(pms_expect found name wanted)
  if(NOT ${found})
    list(APPEND missing ${name})
    set(wanted_${name} "${wanted}")
  endif()
endmacro()

# Sets RESULT to whether the code compiles and links. A failure is not kept for the next run.
function(pms_compiles result code)
  check_cxx_source_compiles("${code}\nint main() {}" ${result})
  if(NOT ${result})
    unset(${result} CACHE)
  endif()
endfunction()

# pms_find(NAME HEADER [LIBRARY name] [MODULE name] [VERSION number CONDITION condition])
#
# Makes the target outside::NAME. Without LIBRARY it has only the headers. MODULE is pkg-config's
# name, and the CONDITION in C++ says whether the header is of that VERSION or later.
function(pms_find name header)
  cmake_parse_arguments(PARSE_ARGV 2 it "" "LIBRARY;MODULE;VERSION;CONDITION" "")
  if(it_MODULE AND PkgConfig_FOUND)
    pkg_check_modules(${name}_module QUIET ${it_MODULE})
  endif()
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_module_INCLUDE_DIRS})
  set(found ${${name}_INCLUDE_DIR})
  if(found AND it_LIBRARY)
    find_library(${name}_LIBRARY ${it_LIBRARY} HINTS ${${name}_module_LIBRARY_DIRS})
    set(found ${${name}_LIBRARY})
  endif()
  set(wanted "${name}, with ${header}")
  if(it_VERSION)
    set(wanted "${name} ${it_VERSION} or later, with ${header}")
  endif()
  if(found AND it_VERSION)
    set(CMAKE_REQUIRED_INCLUDES ${${name}_INCLUDE_DIR})
    pms_compiles(${name}_IS_RECENT "#include <${header}>\nstatic_assert(${it_CONDITION});")
    set(found ${${name}_IS_RECENT})
  endif()
  pms_expect(found ${name} "${wanted}")
  if(found)
    add_library(outside::${name} INTERFACE IMPORTED)
    target_include_directories(outside::${name} INTERFACE ${${name}_INCLUDE_DIR})
    target_link_libraries(outside::${name} INTERFACE ${${name}_LIBRARY})
  else()
    unset(${name}_INCLUDE_DIR CACHE)
  endif()
  return(PROPAGATE missing wanted_${name})
endfunction()

# pms_optional(PART WHAT)
#
# Decides on a part whose needs have just been looked for, and sets PMS_HAS_PART. The user's choice
# is in PMS_PART. The tests need every part.
macro(pms_optional part what)
  set(PMS_${part} AUTO CACHE STRING "Whether to build ${what}: ON, OFF, or AUTO for if possible")
  string(TOUPPER "${PMS_${part}}" choice)
  set(PMS_HAS_${part} OFF)
  if(NOT choice MATCHES "^(AUTO|ON|OFF)$")
    message(FATAL_ERROR "PMS_${part} takes ON, OFF or AUTO, not '${PMS_${part}}'.")
  elseif(choice STREQUAL "OFF" AND BUILD_TESTING)
    message(FATAL_ERROR "The tests need ${what}, but PMS_${part} is OFF.")
  elseif(choice STREQUAL "OFF")
    message(NOTICE "Left out: ${what}, because PMS_${part} is OFF.")
  elseif(NOT missing)
    set(PMS_HAS_${part} ON)
  elseif(choice STREQUAL "ON" OR (BUILD_TESTING AND NOT CMAKE_CROSSCOMPILING))
    list(APPEND required ${missing})
  else()
    pms_advise(advice ${missing})
    message(NOTICE "Left out: ${what}, for want of\n${advice}")
  endif()
  set(missing "")
endmacro()

# Sets RESULT to lines that describe these missing things, and say how to get them.
function(pms_advise result)
  file(STRINGS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/packages.txt rows)
  foreach(row ${rows})
    separate_arguments(cells UNIX_COMMAND "${row}")
    list(POP_FRONT cells name for_apt for_dnf for_conda)
    if(name IN_LIST ARGN)
      string(APPEND lines "  - ${wanted_${name}}\n")
      foreach(tool apt dnf conda)
        string(REPLACE "," " " packages " ${for_${tool}}")
        if(NOT packages STREQUAL " -")
          string(APPEND ${tool} "${packages}")
        endif()
      endforeach()
    endif()
  endforeach()
  string(APPEND lines "    Debian, Ubuntu:          apt-get install${apt}\n"
                      "    Fedora, RHEL with EPEL:  dnf install${dnf}\n")
  if(conda)
    string(APPEND lines "    Without root:            conda install -c conda-forge${conda}\n")
  endif()
  set(${result} "${lines}" PARENT_SCOPE)
endfunction()

set(missing "")
cmake_push_check_state()
set(CMAKE_REQUIRED_LINK_OPTIONS -static-libstdc++)
pms_compiles(PMS_COMPILER_WILL_DO [[
#include <string>
#if defined(__clang__) ? __clang_major__ < 16 : __GNUC__ < 12
#error
#endif
static_assert(_GLIBCXX_RELEASE >= 12);
std::string text(99, ' ');]])
cmake_pop_check_state()
pms_expect(PMS_COMPILER_WILL_DO C++ "GCC 12 or Clang 16 or later, with a static libstdc++ 12 or later; \
${CMAKE_CXX_COMPILER} is ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} (RHEL has gcc-toolset-14)")

pms_compiles(PMS_SYSTEM_IS_RECENT [[
#include <linux/close_range.h>
#include <sys/single_threaded.h>]])
if(NOT PMS_SYSTEM_IS_RECENT)
  set(old_linux ${CMAKE_CURRENT_LIST_DIR}/old_linux)
  add_compile_options(
    "$<$<COMPILE_LANGUAGE:CXX>:-idirafter${old_linux};-include${old_linux}/missing.hpp>")
endif()

function(pms_check_python result program)
  execute_process(COMMAND ${program} -c "import tomllib" RESULT_VARIABLE status ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(PYTHON NAMES python3 python3.14 python3.13 python3.12 python3.11 VALIDATOR pms_check_python)
pms_expect(PYTHON Python "Python 3.11 or later")

find_package(CLI11 2.1 QUIET)
pms_expect(CLI11_FOUND CLI11 "CLI11 2.1 or later")
find_package(fmt 8 QUIET)
pms_expect(fmt_FOUND fmt "fmt 8 or later")
find_package(nlohmann_json 3.9 QUIET)
pms_expect(nlohmann_json_FOUND json "nlohmann-json 3.9 or later")
find_package(tomlplusplus 3.3 QUIET)
pms_expect(tomlplusplus_FOUND toml++ "toml++ 3.3 or later")
pms_find(hwloc hwloc.h LIBRARY hwloc MODULE hwloc VERSION 2.1 CONDITION "HWLOC_API_VERSION >= 0x20100")
pms_find(xxHash xxhash.h VERSION 0.8 CONDITION "XXH_VERSION_NUMBER >= 800")
# These libraries, like libpmix and libfabric, are loaded only by a job that uses them.
pms_find(libarchive archive_entry.h MODULE libarchive)
pms_find(libsodium sodium.h MODULE libsodium)
set(required ${missing})
set(missing "")

pms_find(PMIx pmix.h MODULE pmix VERSION 3 CONDITION "PMIX_VERSION_MAJOR >= 3")
pms_optional(PMIX "starting by srun --mpi=pmix")

pms_find(libfabric rdma/fabric.h MODULE libfabric
  VERSION 1.11 CONDITION "FI_VERSION(FI_MAJOR_VERSION, FI_MINOR_VERSION) >= FI_VERSION(1, 11)")
pms_optional(LIBFABRIC "the ofi link")

if(NOT CMAKE_CROSSCOMPILING)
  find_program(GFORTRAN gfortran)
endif()
pms_expect(GFORTRAN gfortran "gfortran for the machine that it is built for")
pms_optional(FORTRAN "Fortran's modules mpi and mpi_f08")

pms_find(Highway hwy/highway.h LIBRARY hwy MODULE libhwy)
pms_find(zlib zlib.h LIBRARY z)
pms_optional(LATTICE "the lattice programs pms-su3 and pms-mssm")

if(required)
  pms_advise(advice ${required})
  message(NOTICE "\nPMS-MPI cannot be built without\n${advice}")
  message(FATAL_ERROR "Install what is named above, or put its folder in CMAKE_PREFIX_PATH.")
endif()
