# Debian has names of its own. MPICH's libmpicxx is not replaced, since it only calls the C library.
set(names libmpi.so.12 libmpifort.so.12 libmpich.so.12 libmpichfort.so.12)
pms_face(mpi_pms_mpich SOURCES extensions.cpp NAMES ${names} FORTRAN)
pms_leave_alone(mpichversion mpivars)

# What the wrappers build with.
set(folder ${PMS_DROP_INS}/mpich)
foreach(kind Comm Errhandler Group Info Message Op Request Session Type Win)
  string(REPLACE Type Datatype type MPI_${kind})
  string(APPEND conversions "#define MPI_${kind}_c2f(handle) ((MPI_Fint)(handle))\n"
                            "#define MPI_${kind}_f2c(handle) ((${type})(handle))\n")
endforeach()
configure_file(installed_mpi.h.in ${folder}/mpi.h @ONLY)
configure_file(mpi.h ${folder}/pms_mpich.h COPYONLY)
pms_link_stubs(mpi_pms_mpich ${folder} ${names})
pms_fortran_interface(mpi_pms_mpich ${folder})

pms_generate(fts fts.cpp)
add_library(pms_mpich_support STATIC support.cpp ${CMAKE_CURRENT_BINARY_DIR}/fts.cpp)
target_include_directories(pms_mpich_support PRIVATE ${PROJECT_BINARY_DIR}/layers/fortran)
target_compile_options(pms_mpich_support PRIVATE
  -O2 -fno-exceptions -fno-sanitize=all -fno-lto -fno-ident -U_GLIBCXX_ASSERTIONS)
set_target_properties(pms_mpich_support PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${folder})
