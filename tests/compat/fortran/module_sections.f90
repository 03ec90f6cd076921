! Array sections with gaps, in the calls of the module mpi that keep their buffers. On 2 ranks.
program module_sections
  use mpi
  implicit none
  ! Too long to be sent eagerly.
  integer, parameter :: n = 100000, world = MPI_COMM_WORLD
  integer, allocatable, asynchronous :: a(:, :)
  integer :: rank, other, requests(2), code, i

  call MPI_Init(code)
  call MPI_Comm_rank(world, rank, code)
  other = 1 - rank
  allocate (a(3, n))
  call messages()
  call persistent_messages()
  call collectives()
  call plain_buffers(a)
  call components()
  call MPI_Finalize(code)
  print '(a)', 'done'

contains

  subroutine fill(round)
    integer, intent(in) :: round
    a = -1
    a(1, :) = [(2 * i + rank + round, i = 1, n)]
  end subroutine

  subroutine check_row(round, what)
    integer, intent(in) :: round
    character(len=*), intent(in) :: what
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, code)
    if (any(a(2, :) /= [(2 * i + other + round, i = 1, n)]) .or. any(a(3, :) /= -1)) error stop what
  end subroutine

  subroutine messages()
    call fill(0)
    call MPI_Irecv(a(2, :), n, MPI_INTEGER, other, 0, world, requests(1), code)
    call MPI_Barrier(world, code)
    call MPI_Isend(buf=a(1, :), count=n, datatype=MPI_INTEGER, dest=other, tag=0, comm=world, &
                   request=requests(2), ierror=code)
    call check_row(0, 'nonblocking messages')
  end subroutine

  subroutine persistent_messages()
    integer :: round
    call MPI_Recv_init(a(2, :), n, MPI_INTEGER, other, 0, world, requests(1), code)
    call MPI_Send_init(a(1, :), n, MPI_INTEGER, other, 0, world, requests(2), code)
    do round = 1, 2
      call fill(round)
      call MPI_Startall(2, requests, code)
      call check_row(round, 'persistent messages')
    end do
    call MPI_Request_free(requests(1), code)
    call MPI_Request_free(requests(2), code)
  end subroutine

  subroutine collectives()
    integer :: sums(2)
    call fill(0)
    sums = [rank, 1]
    call MPI_Iallreduce(MPI_IN_PLACE, sums, 2, MPI_INTEGER, MPI_SUM, world, requests(1), code)
    call MPI_Iallreduce(MPI_IN_PLACE, a(1, :), n, MPI_INTEGER, MPI_SUM, world, requests(2), code)
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, code)
    if (any(sums /= [1, 2]) .or. any(a(1, :) /= [(4 * i + 1, i = 1, n)])) error stop 'collectives'
  end subroutine

  subroutine plain_buffers(field)
    integer, asynchronous :: field(0:2, *)
    type point
      integer :: x, y
    end type
    type(point), asynchronous :: here
    character(len=4), asynchronous :: word
    integer(MPI_ADDRESS_KIND) :: address(1)
    integer :: placed

    here = point(5, 6)
    call MPI_Irecv(field(2, 1), 2, MPI_INTEGER, other, 0, world, requests(1), code)
    call MPI_Isend(here, 2, MPI_INTEGER, other, 0, world, requests(2), code)
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, code)
    if (field(2, 1) /= 5 .or. field(0, 2) /= 6) error stop 'an element as the start'

    call MPI_Get_address(word, address(1), code)
    call MPI_Type_create_hindexed(1, [4], address, MPI_CHARACTER, placed, code)
    call MPI_Type_commit(placed, code)
    field(0, 1) = transfer('text', 0)
    call MPI_Irecv(MPI_BOTTOM, 1, placed, other, 0, world, requests(1), code)
    call MPI_Isend(field, 4, MPI_CHARACTER, other, 0, world, requests(2), code)
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE, code)
    call MPI_F_sync_reg(word)
    if (word /= 'text') error stop 'MPI_BOTTOM and an assumed size'
    call MPI_Type_free(placed, code)
  end subroutine

  ! The compiler passes a copy of these even with a descriptor.
  subroutine components()
    type pair
      integer :: x, y
    end type
    type(pair), asynchronous :: pairs(4)

    call MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN, code)
    call MPI_Irecv(pairs%x, 4, MPI_INTEGER, other, 0, world, requests(1), code)
    if (code /= MPI_ERR_BUFFER) error stop 'components'
  end subroutine
end program
