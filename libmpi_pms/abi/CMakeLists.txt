# pms_face(LIBRARY HEADER mpi.h SOURCES file...)
#
# Makes a shared library with the binary interface of the current folder, which also has a face.hpp,
# a fortran.toml and an exports.map. api/ and fortran/ are compiled for it, and see only its face.hpp
# and its header.
function(pms_face library)
  cmake_parse_arguments(PARSE_ARGV 1 face "" "HEADER" "SOURCES")
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME name)
  cmake_path(GET face_HEADER PARENT_PATH headers)
  pms_layer(${name})

  set(shown ${PROJECT_BINARY_DIR}/layers/${library}_face)
  file(MAKE_DIRECTORY ${shown})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/face.hpp ${shown}/face.hpp SYMBOLIC)
  add_library(${library}_face INTERFACE)
  target_include_directories(${library}_face INTERFACE ${shown} ${headers})
  pms_compile_api(${library}_api ${library}_face)
  pms_compile_fortran(${library}_fortran ${library}_face ${face_HEADER})

  add_library(${library} SHARED ${face_SOURCES})
  target_include_directories(${library} PUBLIC ${headers})
  target_link_libraries(${library} PRIVATE ${library}_api ${library}_fortran pms_${name} ${CMAKE_DL_LIBS})

  # The sources define each call as PMPI_X. A linker script, made from the header, adds MPI_X.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${face_HEADER})
  file(READ ${face_HEADER} declarations)
  string(REGEX MATCHALL "\nPMS_CALL\\([A-Za-z_]+,[ \n]+[A-Za-z0-9_]+" calls "${declarations}")
  list(TRANSFORM calls REPLACE ".*[ \n]([A-Za-z0-9_]+)$" "MPI_\\1 = PMPI_\\1")
  set(aliases ${CMAKE_CURRENT_BINARY_DIR}/aliases.ld)
  file(CONFIGURE OUTPUT ${aliases} CONTENT "${calls};\n")

  # Data must stay preemptible: an executable has its own copies of the predefined objects. And MPI
  # goes on after the library that started it has been closed.
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_options(${library} PRIVATE
    ${aliases} LINKER:--version-script=${exports},-Bsymbolic-functions,--no-undefined,-z,nodelete)
  # Loading libstdc++ would be a third of a C program's start-up. The unwinder stays shared, so that
  # an exception can pass from a program's callback through the library.
  target_link_options(${library} PRIVATE -static-libstdc++ LINKER:--gc-sections,--as-needed)
  set(hot_code ${PROJECT_SOURCE_DIR}/libmpi_pms/api/hot_code.ld)
  check_linker_flag(CXX "-T${hot_code}" PMS_LINKER_ORDERS_CODE)
  if(PMS_LINKER_ORDERS_CODE)
    target_link_options(${library} PRIVATE -T${hot_code})
  endif()
  set_target_properties(${library} PROPERTIES LINK_DEPENDS "${aliases};${exports};${hot_code}")
endfunction()

include(CheckLinkerFlag)
add_subdirectory(fortran)
add_subdirectory(openmpi)
