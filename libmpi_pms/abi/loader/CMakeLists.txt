# Some of this runs before a sanitizer has started. And a child's libraries must not get a function
# of ours in place of their own.
add_compile_options(-fno-sanitize=all -fno-builtin -fno-plt -fvisibility=hidden)
add_compile_definitions(_GNU_SOURCE)

add_library(empty_libc SHARED stand_in.c)
target_link_options(empty_libc PRIVATE -nostdlib)
set_target_properties(empty_libc PROPERTIES
  OUTPUT_NAME c SOVERSION 6 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
check_linker_flag(C LINKER:--fatal-warnings,-z,nopack-relative-relocs PMS_LINKER_PACKS_RELOCATIONS)

# Makes a library for LD_PRELOAD. Every child gets it, whatever its C library. So it asks for no
# symbol versions, which linking to an empty libc.so.6 achieves. It may use only the relocations
# that glibc 2.12 and musl have, and must refer weakly to any function that either lacks.
function(pms_preloaded library)
  add_library(${library} MODULE ${ARGN})
  target_compile_options(${library} PRIVATE -fno-stack-protector -Wp,-U_FORTIFY_SOURCE)
  target_link_libraries(${library} PRIVATE empty_libc)
  target_link_options(${library} PRIVATE
    -nostdlib LINKER:--no-as-needed,--unresolved-symbols=ignore-all,-z,nodelete)
  if(PMS_LINKER_PACKS_RELOCATIONS)
    target_link_options(${library} PRIVATE LINKER:-z,nopack-relative-relocs)
  endif()
  set_target_properties(${library} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS} SKIP_BUILD_RPATH ON)
endfunction()

# What pmsrun preloads; docs/faces.md says how it works. dlopen must end in a tail call.
pms_preloaded(pms_loader dlopen.c libraries.c restart.c)
target_compile_options(pms_loader PRIVATE -O2 -foptimize-sibling-calls)
target_link_options(pms_loader PRIVATE LINKER:-z,initfirst)

# What pms-with preloads beside it.
pms_preloaded(pms_with exec.c launchers.c libraries.c)
target_compile_definitions(pms_with PRIVATE
  "PMS_OTHER_TOOLS=$<JOIN:$<TARGET_PROPERTY:OTHER_TOOLS>,$<COMMA>>")

# Names programs of another MPI that keep their own library under pms-with.
function(pms_leave_alone)
  foreach(name ${ARGN})
    set_property(TARGET pms_with APPEND PROPERTY OTHER_TOOLS "\"${name}\"")
  endforeach()
endfunction()

# This goes into Open MPI's face, since musl cannot load a library that has an indirect function.
add_library(cxx_classes OBJECT cxx_classes.c libraries.c)
target_link_options(cxx_classes INTERFACE LINKER:--undefined=resolved_at_once)

add_custom_target(stand_ins)
add_dependencies(stand_ins pms_loader)
set_source_files_properties(libraries.c PROPERTIES
  COMPILE_DEFINITIONS "PMS_LIBRARIES=$<JOIN:$<TARGET_PROPERTY:stand_ins,LIBRARIES>,$<COMMA>>")

# Gives LIBRARY each of these names twice. One is a symbolic link, for the library path to find. The
# other is an empty library with that soname, which needs LIBRARY. Once it is loaded, the dynamic
# linker does not search for the name at all.
function(pms_stand_in_for library)
  foreach(name ${ARGN})
    set_property(TARGET stand_ins APPEND PROPERTY LIBRARIES "{\"${name}\", \"lib${library}.so.1\"}")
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
  set_property(TARGET stand_ins APPEND PROPERTY LIBRARIES "{\"${name}\", LEFT_OUT}")
  add_library(as_${name} MODULE left_out.c)
  target_compile_definitions(as_${name} PRIVATE "PMS_LEFT_OUT=\"${what}\"")
  target_link_options(as_${name} PRIVATE -fno-sanitize=all LINKER:-soname,${name})
  set_target_properties(as_${name} PROPERTIES
    OUTPUT_NAME pms_as_${name} SUFFIX "" LIBRARY_OUTPUT_DIRECTORY ${PMS_DROP_INS})
  file(CREATE_LINK libpms_as_${name} ${PMS_DROP_INS}/${name} SYMBOLIC)
  add_dependencies(stand_ins as_${name})
endfunction()

pms_leave_out(liboshmem.so.40 OpenSHMEM)
pms_leave_out(libmpi_java.so.40 "the Java binding of Open MPI")
