# What lets shells and other builds find an installation, and the Debian packages.
include(CMakePackageConfigHelpers)

pms_configure(pmsConfig.cmake lib/cmake/pms/pmsConfig.cmake)
write_basic_package_version_file(version.cmake COMPATIBILITY AnyNewerVersion)
pms_configure(${CMAKE_CURRENT_BINARY_DIR}/version.cmake lib/cmake/pms/pmsConfigVersion.cmake)

function(pms_pkg_config name library description)
  pms_configure(library.pc lib/pkgconfig/${name}.pc)
endfunction()
pms_pkg_config(pms-mpi mpi_pms "MPI for lattice codes on a torus")
pms_pkg_config(pms pms "The cables of a PMS node")

# Meson and others look for Open MPI's names, in a folder that a user may put on the search path.
foreach(name ompi ompi-c ompi-cxx ompi-fort)
  pms_configure(usual_name.pc lib/pms-mpi/pkgconfig/${name}.pc)
endforeach()

pms_configure(modulefile share/pms-mpi/modulefiles/pms-mpi/${PROJECT_VERSION})

install(FILES ../README.md ../CHANGELOG.md DESTINATION share/doc/pms-mpi)
install(FILES ../LICENSE DESTINATION share/doc/pms-mpi RENAME copyright)
install(DIRECTORY ../docs DESTINATION share/doc/pms-mpi)

# DKMS looks in /usr/src, so the driver's component is for its package alone.
set(driver ${PROJECT_BINARY_DIR}/share/pms-mpi/driver)
set(in_driver_package COMPONENT dkms EXCLUDE_FROM_ALL)
install(DIRECTORY ${driver}/ DESTINATION src/pms-${PROJECT_VERSION} ${in_driver_package})
install(FILES ${driver}/60-pms.rules DESTINATION lib/udev/rules.d ${in_driver_package})
install(FILES ../LICENSE DESTINATION share/doc/pms-mpi-dkms RENAME copyright ${in_driver_package})
foreach(script postinst prerm)
  configure_file(${script}.sh ${script} @ONLY)
  list(APPEND CPACK_DEBIAN_DKMS_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_BINARY_DIR}/${script})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The PMS-MPI authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "MPI for lattice codes on a torus")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL main dkms)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME pms-mpi)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The library, pmsrun, compiler wrappers and lattice programs.")
set(CPACK_DEBIAN_MAIN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "python3 (>= 3.11), libarchive13, libsodium23")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "g++, gfortran")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "openssh-client, libpmix2, libfabric1, pms-mpi-dkms")

set(CPACK_DEBIAN_DKMS_PACKAGE_NAME pms-mpi-dkms)
set(CPACK_DEBIAN_DKMS_DESCRIPTION "The kernel driver for PMS cards, as source for DKMS.")
set(CPACK_DEBIAN_DKMS_PACKAGE_ARCHITECTURE all)
set(CPACK_DEBIAN_DKMS_PACKAGE_SECTION kernel)
set(CPACK_DEBIAN_DKMS_PACKAGE_DEPENDS dkms)

option(PMS_PORTABLE "Whether this is the build of scripts/package" OFF)
mark_as_advanced(PMS_PORTABLE)
if(PMS_PORTABLE)
  include(portable/build.cmake)
endif()
include(CPack)
