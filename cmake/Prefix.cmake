# The build folder has the shape of an installed prefix, so the programs in it work in place.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)

# Installs a program or a library. It has its final search path from the start: CMake would leave room
# for that with empty entries, which the loader takes for the working folder.
function(pms_install target)
  set_target_properties(${target} PROPERTIES
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${target} RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
endfunction()

# Makes the file PATH of the prefix from a template, filling in its @variables@.
function(pms_configure source path)
  configure_file(${source} ${PROJECT_BINARY_DIR}/${path} @ONLY)
  cmake_path(GET path PARENT_PATH folder)
  install(FILES ${PROJECT_BINARY_DIR}/${path} DESTINATION ${folder})
endfunction()

# Makes the program bin/NAME from a script, filling in its @variables@.
function(pms_script name source)
  configure_file(${source} ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} @ONLY)
  install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name} DESTINATION bin)
endfunction()

# Gives bin/PROGRAM other MPIs' names, in a folder that a user may put on the path.
function(pms_usual_names program)
  set(folder ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/pms-mpi/bin)
  file(MAKE_DIRECTORY ${folder})
  foreach(name ${ARGN})
    file(CREATE_LINK ../../../bin/${program} ${folder}/${name} SYMBOLIC)
  endforeach()
endfunction()

# Puts files into share/pms-mpi/FOLDER.
function(pms_share folder)
  foreach(file ${ARGN})
    configure_file(${file} ${PROJECT_BINARY_DIR}/share/pms-mpi/${folder}/${file} COPYONLY)
    cmake_path(GET file PARENT_PATH inside)
    install(FILES ${file} DESTINATION share/pms-mpi/${folder}/${inside})
  endforeach()
endfunction()

# Makes the program bin/NAME from the Python package of that name in the current folder.
function(pms_python_program name)
  string(REPLACE - _ package ${name})
  pms_script(${name} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/python_program.sh)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${package}/*.py ${package}/*.sh)
  pms_share(python ${files})
endfunction()
