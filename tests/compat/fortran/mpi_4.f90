! Sessions, and array sections in persistent collectives and partitioned messages, on 3 ranks.
module session_callbacks
  use checks
  implicit none
  type(MPI_Session) :: session
  integer :: handled = 0
contains
  subroutine handle(culprit, error_code)
    type(MPI_Session) :: culprit
    integer :: error_code
    if (culprit == session) handled = error_code
  end subroutine
end module

program mpi_4
  use session_callbacks
  implicit none

  call environment_before_init()
  call session_before_init()
  call begin()
  call MPI_Session_finalize(session)
  call persistent_collectives()
  call partitions()
  call finish()

contains

  subroutine environment_before_init()
    type(MPI_Info) :: info
    character(len=9) :: value
    integer :: length
    logical :: found

    length = len(value)
    call MPI_Info_create_env(info)
    call MPI_Info_get_string(info, 'maxprocs', length, value, found)
    call check(found .and. length == 1 .and. value == '3', 'the environment')
  end subroutine

  subroutine session_before_init()
    character(len=100) :: name
    type(MPI_Errhandler) :: handler
    type(MPI_Group) :: group
    type(MPI_Comm) :: comm
    integer :: length, members

    call MPI_Session_create_errhandler(handle, handler)
    call MPI_Session_init(MPI_INFO_NULL, handler, session)
    name = 'unchanged'
    length = 0
    call MPI_Session_get_nth_pset(session, MPI_INFO_NULL, 0, length, name)
    call check(length == 11 .and. name == 'unchanged', 'the length of a name')
    call MPI_Session_get_nth_pset(session, MPI_INFO_NULL, 0, length, name)
    call check(name == 'mpi://WORLD', 'the name of a process set')
    call MPI_Group_from_session_pset(session, name, group)
    call MPI_Comm_create_from_group(group, 'a tag', MPI_INFO_NULL, MPI_ERRORS_RETURN, comm)
    call MPI_Comm_size(comm, members)
    call MPI_Comm_free(comm)
    call MPI_Group_from_session_pset(session, 'none', group)
    call check(members == 3 .and. handled == MPI_ERR_ARG, 'sessions')
  end subroutine

  subroutine persistent_collectives()
    integer, asynchronous :: a(3, 3)
    type(MPI_Request) :: requests(2)
    integer :: round, i

    call MPI_Allreduce_init(a(1, :), a(2, :), 3, MPI_INTEGER, MPI_MAX, world, MPI_INFO_NULL, &
                            requests(1))
    call MPI_Alltoallw_init(MPI_IN_PLACE, [0], [0], [MPI_DATATYPE_NULL], a(3, :), [1, 1, 1], &
                            [0, 4, 8], [(MPI_INTEGER, i = 1, 3)], world, MPI_INFO_NULL, requests(2))
    do round = 1, 3
      a = spread(numbers(3, rank + round), 1, 3)
      call MPI_Startall(2, requests)
      call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE)
      call check(all(a(2, :) == numbers(3, 2 + round)), 'a persistent reduction')
      call check(all(a(3, :) == [(1000000 * (i + round) + rank + 1, i = 0, 2)]), 'in place')
    end do
    call MPI_Request_free(requests(1))
    call MPI_Request_free(requests(2))
  end subroutine

  ! The sender has a partition for each column, and the receiver one for each pair of elements.
  subroutine partitions()
    integer, asynchronous :: a(4, 4), b(24)
    type(MPI_Request) :: requests(2)
    integer :: theirs(4, 4), column, code

    a = 0
    b = 0
    call MPI_Psend_init(a(:3, :), 4, 3_MPI_COUNT_KIND, MPI_INTEGER, right, 0, world, &
                        MPI_INFO_NULL, requests(1))
    call MPI_Precv_init(b(24:1:-2), 6, 2_MPI_COUNT_KIND, MPI_INTEGER, left, 0, world, &
                        MPI_INFO_NULL, requests(2))
    call MPI_Startall(2, requests)
    theirs = reshape(numbers(16, rank), [4, 4])
    do column = 4, 1, -1
      a(:, column) = theirs(:, column)
      call MPI_Pready(column - 1, requests(1))
    end do
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE)
    theirs = reshape(numbers(16, left), [4, 4])
    call check(all(b(24:1:-2) == [theirs(:3, :)]) .and. all(b(::2) == 0), 'partitions')
    call MPI_Request_free(requests(1))
    call MPI_Request_free(requests(2))

    call MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN)
    call MPI_Psend_init(a(:3, :), 6, 2_MPI_COUNT_KIND, MPI_INTEGER, right, 0, world, &
                        MPI_INFO_NULL, requests(1), code)
    call check_error(code, MPI_ERR_BUFFER, 'differ in shape; give each a multiple of 12 bytes')
  end subroutine
end program
