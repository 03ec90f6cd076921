! Buffers that are freed while their requests are open, on 2 ranks. The argument says which.
program freed
#ifdef HEADER
  implicit none
  include 'mpif.h'
#else
  use mpi
  implicit none
#endif
  integer, parameter :: world = MPI_COMM_WORLD
  integer, allocatable :: a(:, :), b(:)
  volatile :: b
  integer :: rank, other, request, win, status(MPI_STATUS_SIZE), code, i, n, datatype
  integer(MPI_ADDRESS_KIND) :: first, second
  character(len=10) :: what

  call get_command_argument(1, what)
  call MPI_Init(code)
  call MPI_Comm_rank(world, rank, code)
  other = 1 - rank
  n = 100000
  allocate (a(2, n), b(n))
  a(1, :) = [(i, i = 1, n)]
  select case (what)
  case ('send')
    call MPI_Isend(a(1, :), n, MPI_INTEGER, other, 0, world, request, code)
    call MPI_Recv(b, n, MPI_INTEGER, other, 0, world, status, code)
    call MPI_Wait(request, status, code)
    if (any(b /= a(1, :))) error stop 'a send'
  case ('receive')
    call MPI_Irecv(a(2, 1:4), 4, MPI_INTEGER, other, 0, world, request, code)
    call MPI_Barrier(world, code)
    call MPI_Send(a(1, :), 4, MPI_INTEGER, other, 0, world, code)
    call MPI_Wait(request, status, code)
  case ('persistent')
    call MPI_Send_init(a(1, :), n, MPI_INTEGER, other, 0, world, request, code)
    call MPI_Start(request, code)
  case ('put', 'get')
    b = 0
    call MPI_Win_create(b, 4_MPI_ADDRESS_KIND * n, 4, MPI_INFO_NULL, world, win, code)
    call MPI_Win_fence(0, win, code)
    if (what == 'put') then
      call MPI_Put(a(1, :), n, MPI_INTEGER, other, 0_MPI_ADDRESS_KIND, n, MPI_INTEGER, win, code)
    else
      call MPI_Get(a(1, 1:4), 4, MPI_INTEGER, other, 0_MPI_ADDRESS_KIND, 4, MPI_INTEGER, win, code)
    end if
    call MPI_Win_fence(0, win, code)
    call MPI_Win_free(win, code)
    if (any(b(:4) /= a(1, :4)) .or. (what == 'put' .and. any(b /= a(1, :)))) error stop 'a window'
  case ('window')
    call MPI_Win_create(a(2, :), 4_MPI_ADDRESS_KIND * n, 4, MPI_INFO_NULL, world, win, code)
  case ('attach')
    deallocate (b)
    call MPI_Buffer_attach(a(2, :), 4 * n, code)
    allocate (b(n), source=0)  ! Where the copy was, if that has been freed.
    call MPI_Bsend(a(1, :n / 2), n / 2, MPI_INTEGER, other, 0, world, code)
    if (any(b /= 0)) error stop 'memory that was overwritten'
    call MPI_Recv(b, n / 2, MPI_INTEGER, other, 0, world, status, code)
    if (any(b(:n / 2) /= a(1, :n / 2))) error stop 'an attached buffer'
    call MPI_Buffer_detach(a, i, code)
  case ('address', 'difference')
    call MPI_Get_address(a(1, :), first, code)
    call MPI_Get_address(a(2, :), second, code)
    if (what == 'difference') second = second - first
    call MPI_Type_create_hindexed(1, [1], [second], MPI_INTEGER, datatype, code)
  case ('harmless')
    deallocate (b)
    allocate (b(n))
    call MPI_Get_address(b, first, code)
    deallocate (b)
    allocate (b(n))  ! This may lie 32 bytes after the last one.
    call MPI_Get_address(b(9), second, code)
    call MPI_Get_address(b, first, code)
    deallocate (b)
    call MPI_Type_create_hindexed(1, [1], [second - first], MPI_INTEGER, datatype, code)
    allocate (b(n))
    call MPI_Win_create(b, 4_MPI_ADDRESS_KIND * n, 4, MPI_INFO_NULL, world, win, code)
    call MPI_Win_fence(0, win, code)
    deallocate (b)
    call MPI_Win_free(win, code)
    call MPI_Win_create(a(2, :), 0_MPI_ADDRESS_KIND, 4, MPI_INFO_NULL, world, win, code)
    call MPI_Win_free(win, code)
    allocate (b(n))
    call MPI_Irecv(b, n, MPI_INTEGER, other, 0, world, request, code)
    deallocate (b)
    call MPI_Cancel(request, code)
    call MPI_Wait(request, status, code)
    call MPI_Recv_init(a, n, MPI_INTEGER, other, 0, world, request, code)
    deallocate (a)
    call MPI_Request_free(request, code)
  end select
  call MPI_Finalize(code)
  print '(a)', 'done'
end program
