# How the portable build differs: it needs no library of the host's but glibc. scripts/package has
# chosen the compilers, and has run carry.py.

add_library(highway_choice STATIC portable/highway.cpp)
target_include_directories(highway_choice SYSTEM PRIVATE ${Highway_INCLUDE_DIR})
set_target_properties(outside::Highway PROPERTIES INTERFACE_LINK_LIBRARIES highway_choice)
set_target_properties(fmt::fmt PROPERTIES INTERFACE_COMPILE_DEFINITIONS FMT_HEADER_ONLY)

set_target_properties(pmsrun pms-machine PROPERTIES INSTALL_RPATH $ORIGIN/../lib/pms-mpi)
# Their $ORIGIN is lib/pms-mpi itself when they are loaded through a link there.
set_target_properties(mpi_pms mpi_pms_mpich mpi_pms_abi pms PROPERTIES
  INSTALL_RPATH "$ORIGIN/pms-mpi;$ORIGIN")
set_target_properties(pmsrun pms-machine pms-mssm pms-su3 PROPERTIES INSTALL_RPATH_USE_LINK_PATH OFF)

install(DIRECTORY ${PROJECT_BINARY_DIR}/licences DESTINATION share/doc/pms-mpi)

# The symbols are small, and profilers need them.
set(CPACK_STRIP_FILES OFF)
set(CPACK_DEBIAN_MAIN_PACKAGE_ARCHITECTURE amd64)
set(CPACK_DEBIAN_MAIN_PACKAGE_SHLIBDEPS OFF)
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "libc6 (>= 2.17)")
string(APPEND CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS ", python3 (>= 3.11)")
