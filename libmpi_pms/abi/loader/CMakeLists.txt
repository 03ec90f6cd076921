# What pmsrun preloads; docs/architecture.md says how it works. dlopen must end in a tail call, and
# some of this runs before a sanitizer has started.
add_library(pms_loader MODULE cxx_classes.c dlopen.c libraries.c restart.c)
target_compile_definitions(pms_loader PRIVATE _GNU_SOURCE)
target_compile_options(pms_loader PRIVATE
  -O2 -foptimize-sibling-calls -fno-sanitize=all -fno-builtin -fno-plt)
target_link_libraries(pms_loader PRIVATE ${CMAKE_DL_LIBS})
target_link_options(pms_loader PRIVATE LINKER:-z,initfirst,-z,nodelete)
set_target_properties(pms_loader PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS})

add_custom_target(stand_ins)
add_dependencies(stand_ins pms_loader)

# Gives LIBRARY each of these names twice. One is a symbolic link, for the library path to find. The
# other is an empty library with that soname, which needs LIBRARY. Once it is loaded, the dynamic
# linker does not search for the name at all.
function(pms_stand_in_for library)
  foreach(name ${ARGN})
    file(CREATE_LINK ../lib${library}.so.1 ${PMS_DROP_INS}/${name} SYMBOLIC)
    add_library(as_${name} MODULE ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/stand_in.c)
    target_link_libraries(as_${name} PRIVATE ${library})
    target_link_options(as_${name} PRIVATE -nostdlib LINKER:--no-as-needed,-soname,${name})
    set_target_properties(as_${name} PROPERTIES
      OUTPUT_NAME pms_as_${name} SUFFIX "" LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS}
      BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH $ORIGIN/.. LINK_DEPENDS_NO_SHARED ON)
    if(library STREQUAL mpi_pms)
      add_dependencies(stand_ins as_${name})
    endif()
  endforeach()
endfunction()

# Has the library NAME replaced, in the same two ways, by one that ends the program and names WHAT.
function(pms_leave_out name what)
  add_library(as_${name} MODULE left_out.c)
  target_compile_definitions(as_${name} PRIVATE "PMS_LEFT_OUT=\"${what}\"")
  target_compile_options(as_${name} PRIVATE -fno-plt -fno-sanitize=all)
  target_link_options(as_${name} PRIVATE -fno-sanitize=all LINKER:-soname,${name})
  set_target_properties(as_${name} PROPERTIES
    OUTPUT_NAME pms_as_${name} SUFFIX "" LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS})
  file(CREATE_LINK libpms_as_${name} ${PMS_DROP_INS}/${name} SYMBOLIC)
  add_dependencies(stand_ins as_${name})
endfunction()

pms_leave_out(liboshmem.so.40 OpenSHMEM)
pms_leave_out(libmpi_java.so.40 "the Java binding of Open MPI")
