! Fortran 95 in either source form.
      program header
      implicit none
      include 'mpif.h'
      integer code, bytes
      integer(MPI_OFFSET_KIND) offsets(2, 2)
      offsets = MPI_DISPLACEMENT_CURRENT
      call MPI_Init(code)
      call MPI_Sizeof(offsets, bytes, code)
      print '(i0, 1x, l1)', bytes, abs(MPI_Wtick() - 0.5) < 0.5
      call MPI_Finalize(code)
      end program
