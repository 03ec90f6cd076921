include(CheckLinkerFlag)

# Other MPIs' library names are in a folder that only pmsrun puts on the library path.
set(PMS_DROP_INS ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/pms-mpi)
file(MAKE_DIRECTORY ${PMS_DROP_INS})
install(DIRECTORY ${PMS_DROP_INS} DESTINATION lib)

# An edit to api/ is compiled once for each face, and the quick tests use only Open MPI's.
set(PMS_ONLY_FIRST_FACE OFF)
if(BUILD_TESTING AND PMS_TEST_LABELS MATCHES "^quick;?$")
  set(PMS_ONLY_FIRST_FACE ON)
endif()

# pms_generate(WHAT OUTPUT [INPUT])
#
# Runs generate.py for the face of the current folder.
function(pms_generate what output)
  set(abi ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME face)
  file(GLOB inputs CONFIGURE_DEPENDS ${abi}/*.py ${abi}/generator/*.py ${abi}/fortran/*.cpp
    ${PROJECT_SOURCE_DIR}/include/*mpi*.h *.cpp *.h)
  add_custom_command(OUTPUT ${output}
    COMMAND env PMS_FACE=${face} PMS_PROCESSOR=${CMAKE_SYSTEM_PROCESSOR}
            ${PYTHON} -B ${abi}/generate.py ${what} ${ARGN} ${output}
    DEPENDS ${inputs} face.toml ${ARGN})
endfunction()

# Links the objects of a face into its library.
function(pms_link_face library)
  target_link_libraries(${library} PRIVATE ${library}_api own_runtime)
  set(aliases ${CMAKE_CURRENT_BINARY_DIR}/aliases.ld)
  set(exports ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map)
  # Data must stay preemptible: an executable has its own copies of the predefined objects. And MPI
  # goes on after the library that started it has been closed.
  target_link_options(${library} PRIVATE
    ${aliases} LINKER:--version-script=${exports},-Bsymbolic-functions,--no-undefined,-z,nodelete)
  set_target_properties(${library} PROPERTIES
    LINK_DEPENDS "${aliases};${exports}" LINKER_LANGUAGE CXX)
endfunction()

# pms_face(LIBRARY [SOURCES file...] NAMES soname... [DEFINITIONS macro...] [FORTRAN])
#
# Makes a shared library with the binary interface of the current folder, which has a face.hpp and a
# face.toml. api/ and fortran/ are compiled for it, and see only this face's headers. NAMES are
# those of the libraries that it stands in for.
function(pms_face library)
  cmake_parse_arguments(PARSE_ARGV 1 face "FORTRAN" "" "SOURCES;NAMES;DEFINITIONS")
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME name)
  pms_layer(${name})
  if(PMS_ONLY_FIRST_FACE AND NOT name STREQUAL openmpi)
    set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL ON)
  endif()

  set(generated ${CMAKE_CURRENT_BINARY_DIR})
  pms_generate(declarations ${generated}/large_calls.hpp)
  pms_generate(entry_points ${generated}/entry_points.cpp)
  pms_generate(aliases ${generated}/aliases.ld)
  add_library(${library}_face INTERFACE ${generated}/large_calls.hpp ${generated}/aliases.ld)
  file(GLOB shown RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} face.hpp *.h)
  foreach(header ${shown})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${header} ${generated}/${header} SYMBOLIC)
  endforeach()
  target_include_directories(${library}_face INTERFACE ${generated} ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(${library}_face INTERFACE ${face_DEFINITIONS})
  pms_compile_api(${library}_api ${library}_face)
  target_sources(${library}_api PRIVATE ${generated}/entry_points.cpp)
  set_source_files_properties(${generated}/entry_points.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  add_dependencies(${library}_api ${library}_face)

  add_library(${library} SHARED ${face_SOURCES})
  target_link_libraries(${library} PRIVATE pms_${name})
  pms_link_face(${library})
  if(face_FORTRAN)
    pms_add_fortran(${library})
  endif()
  # A face's own files may give different types to the same exported objects.
  set_target_properties(${library} PROPERTIES SOVERSION 1 UNITY_BUILD OFF)
  pms_stand_in_for(${library} ${face_NAMES})
  pms_install(${library})
endfunction()

# pms_link_stubs(LIBRARY FOLDER soname...)
#
# Makes libraries for the linker alone, with the symbols of LIBRARY and no code. Programs then ask
# for these names, and so run on any MPI that has the interface.
function(pms_link_stubs library folder)
  add_custom_command(OUTPUT symbols.txt
    COMMAND ${CMAKE_NM} -DP --defined-only $<TARGET_FILE:${library}> >symbols.txt
    DEPENDS ${library})
  pms_generate(stub stub.c symbols.txt)
  add_library(${library}_stub OBJECT stub.c)
  target_compile_options(${library}_stub PRIVATE -fno-sanitize=all -fno-lto)
  set_target_properties(${library}_stub PROPERTIES UNITY_BUILD OFF)
  foreach(name ${ARGN})
    string(REGEX REPLACE "^lib|\\.so.*" "" stem ${name})
    add_library(stub_${stem} MODULE $<TARGET_OBJECTS:${library}_stub>)
    target_link_options(stub_${stem} PRIVATE -nostdlib -s -fno-sanitize=all LINKER:-soname,${name})
    set_target_properties(stub_${stem} PROPERTIES
      OUTPUT_NAME ${stem} LIBRARY_OUTPUT_DIRECTORY ${folder} LINKER_LANGUAGE C)
  endforeach()
endfunction()

foreach(folder fortran loader openmpi mpich standard)
  add_subdirectory(${folder})
endforeach()
