! What every MPI's mpi_f08 has: typed handles, and no IERROR.
program modern
  use, intrinsic :: iso_c_binding, only: c_associated, c_loc, c_ptr
  use mpi_f08
  implicit none
  type(MPI_Comm) :: comm
  type(MPI_Request) :: requests(2)
  type(MPI_Status) :: statuses(2)
  type(c_ptr) :: address
  character(len=MPI_MAX_OBJECT_NAME) :: name
  character, target :: room(1000)
  integer :: rank, ranks, total, got, length

  call MPI_Init()
  call MPI_Comm_dup(MPI_COMM_WORLD, comm)
  call MPI_Comm_rank(comm, rank)
  call MPI_Comm_size(comm, ranks)
  call MPI_Comm_set_name(comm, 'ring')
  call MPI_Comm_get_name(comm, name, length)
  total = rank
  call MPI_Allreduce(MPI_IN_PLACE, total, 1, MPI_INTEGER, MPI_SUM, comm)
  call MPI_Buffer_attach(room, size(room))
  call MPI_Irecv(got, 1, MPI_INTEGER, MPI_ANY_SOURCE, 5, comm, requests(1))
  call MPI_Ibsend(rank, 1, MPI_INTEGER, mod(rank + 1, ranks), 5, comm, requests(2))
  call MPI_Waitall(2, requests, statuses)
  call MPI_Buffer_detach(address, length)
  call MPI_Comm_free(comm)
  print *, rank, total, got, statuses(1)%MPI_SOURCE, trim(name), comm == MPI_COMM_NULL, &
    c_associated(address, c_loc(room))
  call MPI_Finalize()
end program
