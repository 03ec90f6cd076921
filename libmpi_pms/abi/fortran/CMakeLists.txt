# The Fortran interface. These functions are called from the folder of a face.
pms_layer(fortran USES pms_api)

# Adds the bindings to the face LIBRARY, whose folder has a common_blocks.h.
function(pms_add_fortran library)
  set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  set(sources attributes.cpp by_hand.cpp choice_buffers.cpp common_blocks.cpp loaded_object.cpp
    section.cpp section_copies.cpp sentinels.cpp span.cpp)
  list(TRANSFORM sources PREPEND ${here}/)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/fortran_bindings.cpp)
  pms_generate(bindings ${generated})
  set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
  add_library(${library}_fortran OBJECT ${sources} ${generated})
  target_link_libraries(${library}_fortran PUBLIC pms_fortran ${library}_face)
  add_dependencies(${library}_fortran ${library}_face)
  target_link_libraries(${library} PRIVATE ${library}_fortran)

  string(REPLACE mpi_pms pms_global_blocks blocks ${library})
  add_library(${blocks} MODULE ${here}/global_blocks.c)
  target_include_directories(${blocks} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  set_target_properties(${blocks} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS})
  add_dependencies(${library} ${blocks})
  target_compile_definitions(${library}_fortran PRIVATE PMS_GLOBAL_BLOCKS="lib${blocks}.so")
endfunction()

# Writes mpif.h and the modules into FOLDER, with the values that a program gets from LIBRARY.
function(pms_fortran_interface library folder)
  set(writer ${library}_fortran_values)
  pms_generate(constants ${writer}.c)
  add_executable(${writer} ${writer}.c)
  target_link_libraries(${writer} PRIVATE ${library})
  set_target_properties(${writer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # The build may itself run in a job. Most changes to the library leave the values as they are.
  set(values ${CMAKE_CURRENT_BINARY_DIR}/fortran_values.txt)
  add_custom_command(OUTPUT ${values}
    COMMAND env -i "LD_LIBRARY_PATH=$ENV{LD_LIBRARY_PATH}" ${CMAKE_CROSSCOMPILING_EMULATOR}
            $<TARGET_FILE:${writer}> ${values}.new
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${values}.new ${values}
    DEPENDS ${writer} VERBATIM)

  file(MAKE_DIRECTORY ${folder}/fixed-kinds)
  pms_generate(header ${folder}/mpif.h ${values})
  pms_generate(fixed_header ${folder}/fixed-kinds/mpif.h ${values})
  set(files ${folder}/mpif.h ${folder}/fixed-kinds/mpif.h)
  if(PMS_HAS_FORTRAN)
    pms_generate(module mpi.f90 ${values})
    pms_generate(module_f08 mpi_f08.f90 ${values})
    # A module's constants cannot see its user's options, so pmsfort chooses among these folders.
    foreach(variant "." "wide-real -fdefault-real-8 -fdefault-double-8"
            "wide-real-and-double -fdefault-real-8" "wide-real-4 -freal-4-real-8")
      separate_arguments(options UNIX_COMMAND ${variant})
      list(POP_FRONT options inside)
      cmake_path(SET place NORMALIZE ${folder}/${inside}/)
      file(MAKE_DIRECTORY ${place})
      foreach(module mpi mpi_f08)
        add_custom_command(OUTPUT ${place}${module}.mod
          COMMAND ${GFORTRAN} -fsyntax-only ${options} -J${place} ${module}.f90
          COMMAND ${CMAKE_COMMAND} -E touch ${place}${module}.mod
          DEPENDS ${module}.f90)
        list(APPEND files ${place}${module}.mod)
      endforeach()
    endforeach()
  endif()
  add_custom_target(${library}_fortran_interface ALL DEPENDS ${files})
endfunction()
