# Debian has names of its own. MPICH's libmpicxx is not replaced, since it only calls the C library.
pms_face(mpi_pms_mpich
  SOURCES extensions.cpp
  NAMES libmpi.so.12 libmpifort.so.12 libmpich.so.12 libmpichfort.so.12
  FORTRAN)
