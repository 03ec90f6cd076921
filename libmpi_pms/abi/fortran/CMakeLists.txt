# The Fortran interface. These functions are called from the folder of a face.
pms_layer(fortran USES pms_api)

# Adds the bindings to the face LIBRARY.
function(pms_add_fortran library)
  set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  set(sources attributes.cpp by_hand.cpp choice_buffers.cpp common_blocks.cpp freed_buffers.cpp
    section.cpp sentinels.cpp span.cpp)
  list(TRANSFORM sources PREPEND ${here}/)
  pms_generate(blocks sentinel_blocks.h)
  target_sources(${library}_face PRIVATE sentinel_blocks.h)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/fortran_bindings.cpp)
  pms_generate(bindings ${generated})
  set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
  add_library(${library}_fortran OBJECT ${sources} ${generated})
  target_link_libraries(${library}_fortran PUBLIC pms_fortran ${library}_face)
  add_dependencies(${library}_fortran ${library}_face)
  target_link_libraries(${library} PRIVATE ${library}_fortran)

  string(REPLACE mpi_pms pms_global_blocks blocks ${library})
  add_library(${blocks} MODULE ${here}/global_blocks.c)
  target_link_libraries(${blocks} PRIVATE ${library}_face)
  set_target_properties(${blocks} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS})
  add_dependencies(${library} ${blocks})
  target_compile_definitions(${library}_fortran PRIVATE PMS_GLOBAL_BLOCKS="lib${blocks}.so")
endfunction()

# pms_fortran_interface(LIBRARY FOLDER [CHECKS_KINDS])
#
# Writes mpif.h and the modules into FOLDER, with the values that a program gets from LIBRARY.
# CHECKS_KINDS adds those for options that change kinds.
function(pms_fortran_interface library folder)
  cmake_parse_arguments(PARSE_ARGV 2 face CHECKS_KINDS "" "")
  set(writer ${library}_fortran_values)
  pms_generate(constants ${writer}.c)
  add_executable(${writer} ${writer}.c)
  target_link_libraries(${writer} PRIVATE ${library} ${library}_face)
  set_target_properties(${writer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # The build may itself run in a job. Most changes to the library leave the values as they are.
  set(values ${CMAKE_CURRENT_BINARY_DIR}/fortran_values.txt)
  add_custom_command(OUTPUT ${values}
    COMMAND env -i "LD_LIBRARY_PATH=$ENV{LD_LIBRARY_PATH}" ${CMAKE_CROSSCOMPILING_EMULATOR}
            $<TARGET_FILE:${writer}> ${values}.new
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${values}.new ${values}
    DEPENDS ${writer} VERBATIM)

  # A module's constants cannot see its user's options, so pmsfort chooses among these folders.
  set(variants .)
  pms_generate(header ${folder}/mpif.h ${values})
  set(files ${folder}/mpif.h)
  if(face_CHECKS_KINDS)
    list(APPEND variants "wide-real -fdefault-real-8 -fdefault-double-8"
      "wide-real-and-double -fdefault-real-8" "wide-real-4 -freal-4-real-8")
    file(MAKE_DIRECTORY ${folder}/fixed-kinds)
    pms_generate(fixed_header ${folder}/fixed-kinds/mpif.h ${values})
    list(APPEND files ${folder}/fixed-kinds/mpif.h)
  endif()
  if(PMS_HAS_FORTRAN)
    pms_generate(module mpi.f90 ${values})
    pms_generate(module_by_address by-address.f90 ${values})
    pms_generate(module_f08 mpi_f08.f90 ${values})
    foreach(variant ${variants})
      separate_arguments(options UNIX_COMMAND ${variant})
      list(POP_FRONT options inside)
      foreach(source mpi mpi_f08 by-address)
        string(REPLACE by-address by-address/mpi module ${source})
        cmake_path(SET module NORMALIZE ${folder}/${inside}/${module}.mod)
        cmake_path(GET module PARENT_PATH place)
        file(MAKE_DIRECTORY ${place})
        add_custom_command(OUTPUT ${module}
          COMMAND ${GFORTRAN} -fsyntax-only ${options} -J${place} ${source}.f90
          COMMAND ${CMAKE_COMMAND} -E touch ${module}
          DEPENDS ${source}.f90)
        list(APPEND files ${module})
      endforeach()
    endforeach()
  endif()
  add_custom_target(${library}_fortran_interface ALL DEPENDS ${files})

  # What the wrappers add to a link. It goes into programs that have no sanitizer.
  set(list ${library}_block_list)
  add_library(${list} OBJECT ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/block_list.c)
  target_include_directories(${list} PRIVATE ${PROJECT_BINARY_DIR}/layers/fortran)
  target_link_libraries(${list} PRIVATE ${library}_face)
  # span.cpp tells a program's gfortran by the compilers that have signed it, so ours must not.
  target_compile_options(${list} PRIVATE -fno-sanitize=all -fno-lto -fno-ident)
  set_target_properties(${list} PROPERTIES UNITY_BUILD OFF)
  add_custom_command(OUTPUT ${folder}/block_list.o
    COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_OBJECTS:${list}> ${folder}/block_list.o
    DEPENDS ${list} $<TARGET_OBJECTS:${list}>)
  add_custom_target(${list}_copy DEPENDS ${folder}/block_list.o)
  add_dependencies(${library} ${list}_copy)
endfunction()
