! Diffusion on a periodic 2-D lattice of whole numbers, so the result is the same on any ranks.
!
!   pmsfort -O2 heat.f90 -o heat && pmsrun -n 4 ./heat
program heat
  use mpi
  implicit none
  integer, parameter :: length = 48, steps = 40
  integer :: grid(2), place(2), inner(2), corner(2), below(2), above(2), face(2), requests(8)
  integer :: torus, ranks, rank, axis, step, x, y, block, file, ierror
  integer, allocatable, asynchronous :: field(:, :)
  integer(8) :: moments(2)

  call MPI_Init(ierror)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, ierror)
  grid = 0
  call MPI_Dims_create(ranks, 2, grid, ierror)
  if (grid(1) > length) call MPI_Abort(MPI_COMM_WORLD, 2, ierror)
  call MPI_Cart_create(MPI_COMM_WORLD, 2, grid, [.true., .true.], .true., torus, ierror)
  call MPI_Comm_rank(torus, rank, ierror)
  call MPI_Cart_coords(torus, rank, 2, place, ierror)
  corner = length * place / grid
  inner = length * (place + 1) / grid - corner

  allocate(field(0:inner(1) + 1, 0:inner(2) + 1), source=0)
  forall (x = 1:inner(1), y = 1:inner(2)) field(x, y) = mod((corner(1) + x)**2 * (corner(2) + y), 977)
  field = 1000 * field
  call MPI_Type_vector(inner(2), 1, inner(1) + 2, MPI_INTEGER, face(1), ierror)
  call MPI_Type_contiguous(inner(1), MPI_INTEGER, face(2), ierror)
  do axis = 1, 2
    call MPI_Type_commit(face(axis), ierror)
    call MPI_Cart_shift(torus, axis - 1, 1, below(axis), above(axis), ierror)
  end do

  do step = 1, steps
    call MPI_Irecv(field(0, 1), 1, face(1), below(1), 1, torus, requests(1), ierror)
    call MPI_Irecv(field(inner(1) + 1, 1), 1, face(1), above(1), 2, torus, requests(2), ierror)
    call MPI_Irecv(field(1, 0), 1, face(2), below(2), 3, torus, requests(3), ierror)
    call MPI_Irecv(field(1, inner(2) + 1), 1, face(2), above(2), 4, torus, requests(4), ierror)
    call MPI_Isend(field(inner(1), 1), 1, face(1), above(1), 1, torus, requests(5), ierror)
    call MPI_Isend(field(1, 1), 1, face(1), below(1), 2, torus, requests(6), ierror)
    call MPI_Isend(field(1, inner(2)), 1, face(2), above(2), 3, torus, requests(7), ierror)
    call MPI_Isend(field(1, 1), 1, face(2), below(2), 4, torus, requests(8), ierror)
    call MPI_Waitall(8, requests, MPI_STATUSES_IGNORE, ierror)
    forall (x = 1:inner(1), y = 1:inner(2))
      field(x, y) = (4 * field(x, y) + field(x - 1, y) + field(x + 1, y) &
                     + field(x, y - 1) + field(x, y + 1)) / 8
    end forall
    associate (own => int(field(1:inner(1), 1:inner(2)), 8))
      moments = [sum(own), sum(own**2)]
    end associate
    call MPI_Allreduce(MPI_IN_PLACE, moments, 2, MPI_INTEGER8, MPI_SUM, torus, ierror)
    if (rank == 0 .and. mod(step, 10) == 0) print '(i4, 2i18)', step, moments
  end do

  call MPI_Type_create_subarray(2, [length, length], inner, corner, MPI_ORDER_FORTRAN, MPI_INTEGER, &
                                block, ierror)
  call MPI_Type_commit(block, ierror)
  call MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL, ierror)
  call MPI_File_open(torus, 'heat.dat', MPI_MODE_CREATE + MPI_MODE_WRONLY, MPI_INFO_NULL, file, ierror)
  call MPI_File_set_view(file, 0_MPI_OFFSET_KIND, MPI_INTEGER, block, 'native', MPI_INFO_NULL, ierror)
  call MPI_File_write_all(file, field(1:inner(1), 1:inner(2)), product(inner), MPI_INTEGER, &
                          MPI_STATUS_IGNORE, ierror)
  call MPI_File_close(file, ierror)
  call MPI_Finalize(ierror)
end program
