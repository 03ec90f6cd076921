# The Fortran interface. These functions are called from the folder of a face.
pms_layer(fortran USES pms_api)

# pms_generate_fortran(HEADER WHAT OUTPUT [INPUT])
function(pms_generate_fortran header what output)
  set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME face)
  file(GLOB inputs CONFIGURE_DEPENDS ${here}/*.py ${here}/generator/*.py)
  add_custom_command(OUTPUT ${output}
    COMMAND env PMS_FACE=${face} ${PYTHON} -B ${here}/generate.py ${what} ${ARGN} ${output}
    DEPENDS ${inputs} ${here}/attributes.cpp ${here}/by_hand.cpp ${here}/../../api/unsupported.cpp
            fortran.toml ${header} ${ARGN})
endfunction()

# Makes the object library NAME: the bindings, compiled for the face that the target FACE shows.
function(pms_compile_fortran name face header)
  set(sources attributes.cpp by_hand.cpp loaded_object.cpp sentinels.cpp)
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/fortran_bindings.cpp)
  pms_generate_fortran(${header} bindings ${generated})
  set_source_files_properties(${generated} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-Os>)
  add_library(${name} OBJECT ${sources} ${generated})
  target_link_libraries(${name} PUBLIC pms_fortran ${face})
endfunction()

# Writes mpif.h and the module into FOLDER, with the values that a program gets from LIBRARY.
function(pms_fortran_interface library header folder)
  set(writer ${library}_fortran_values)
  pms_generate_fortran(${header} constants ${writer}.c)
  add_executable(${writer} ${writer}.c)
  target_link_libraries(${writer} PRIVATE ${library})
  set_target_properties(${writer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  # The build may itself run in a job. Most changes to the library leave the values as they are.
  set(values ${CMAKE_CURRENT_BINARY_DIR}/fortran_values.txt)
  add_custom_command(OUTPUT ${values}
    COMMAND env -i "LD_LIBRARY_PATH=$ENV{LD_LIBRARY_PATH}" $<TARGET_FILE:${writer}> ${values}.new
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${values}.new ${values}
    DEPENDS ${writer} VERBATIM)

  file(MAKE_DIRECTORY ${folder})
  pms_generate_fortran(${header} header ${folder}/mpif.h ${values})
  set(files ${folder}/mpif.h)
  find_program(GFORTRAN gfortran)
  if(GFORTRAN)
    pms_generate_fortran(${header} module mpi.f90 ${values})
    add_custom_command(OUTPUT ${folder}/mpi.mod
      COMMAND ${GFORTRAN} -fsyntax-only -J${folder} mpi.f90
      COMMAND ${CMAKE_COMMAND} -E touch ${folder}/mpi.mod
      DEPENDS mpi.f90)
    list(APPEND files ${folder}/mpi.mod)
  else()
    message(WARNING "There is no gfortran, so Fortran programs get mpif.h but not `use mpi`.")
  endif()
  add_custom_target(${library}_fortran_interface ALL DEPENDS ${files})
endfunction()
