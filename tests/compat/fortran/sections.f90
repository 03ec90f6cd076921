! Array sections in messages, collectives and files, on 3 ranks.
program sections
  use checks
  implicit none

  call begin()
  call any_shape_and_count()
  call derived_datatypes()
  call persistent_messages()
  call contiguous_arrays(numbers(4, rank))
  call blocking_collectives()
  call nonblocking_collectives()
  call packing_and_files()
  call refusals()
  call finish()

contains

  subroutine any_shape_and_count()
    integer, asynchronous :: a(6, 5, 4), b(6, 5, 4)
    integer :: theirs(6, 5, 4), sent(36), expected(6, 5, 4), count, got
    type(MPI_Request) :: requests(2)
    type(MPI_Status) :: statuses(2)

    a = reshape(numbers(120, rank), shape(a))
    theirs = reshape(numbers(120, left), shape(a))
    sent = reshape(theirs(2:5, 5:1:-2, 2:4), [36])
    do count = 0, 36
      b = -1
      expected = -1
      expected(::2, 2:4, :) = reshape(sent(:count), [3, 3, 4], pad=[-1])
      call MPI_Irecv(b(::2, 2:4, :), 36, MPI_INTEGER, left, 0, world, requests(1))
      call MPI_Isend(a(2:5, 5:1:-2, 2:4), count, MPI_INTEGER, right, 0, world, requests(2))
      call MPI_Waitall(2, requests, statuses)
      call MPI_Get_count(statuses(1), MPI_INTEGER, got)
      call check(got == count .and. all(b == expected), 'nonblocking messages')
    end do
    call MPI_Sendrecv_replace(a(3, :, :), 20_MPI_COUNT_KIND, MPI_INTEGER, right, 0, left, 0, &
                              world, MPI_STATUS_IGNORE)
    call check(all(a(3, :, :) == theirs(3, :, :)) .and. count_of_owner(a, rank) == 100, 'large count')
  end subroutine

  integer function count_of_owner(array, owner)
    integer, intent(in) :: array(:, :, :), owner
    count_of_owner = count(array / 1000000 == owner)
  end function

  ! A datatype applies to the section's elements as if they were contiguous.
  subroutine derived_datatypes()
    integer :: a(24), b(24), theirs(24), expected(24)
    type(MPI_Datatype) :: two_of_three

    a = numbers(24, rank)
    theirs = numbers(24, left)
    b = 0
    expected = 0
    expected(1:16:3) = theirs([2, 4, 8, 10, 14, 16])
    call MPI_Type_vector(3, 2, 3, MPI_INTEGER, two_of_three)
    call MPI_Type_commit(two_of_three)
    call MPI_Sendrecv(a(2::2), 1, two_of_three, right, 0, b(::3), 3, MPI_2INTEGER, left, 0, world, &
                      MPI_STATUS_IGNORE)
    call check(all(b == expected), 'derived datatypes')
    call MPI_Type_free(two_of_three)
  end subroutine

  ! They are too long to be sent eagerly.
  subroutine persistent_messages()
    integer, parameter :: n = 100000
    integer, allocatable, asynchronous :: a(:, :)
    type(MPI_Request) :: requests(2)
    integer :: round

    allocate (a(2, n))
    call MPI_Send_init(a(1, :), n, MPI_INTEGER, right, 0, world, requests(1))
    call MPI_Recv_init(a(2, :), n, MPI_INTEGER, left, 0, world, requests(2))
    do round = 1, 2
      a(1, :) = numbers(n, rank + round)
      call MPI_Startall(2, requests)
      call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE)
      call check(all(a(2, :) == numbers(n, left + round)), 'persistent messages')
    end do
    call MPI_Request_free(requests(1))
    call MPI_Request_free(requests(2))
  end subroutine

  subroutine contiguous_arrays(assumed_size)
    integer, intent(in) :: assumed_size(0:*)
    integer, allocatable, asynchronous :: packed(:)
    integer, asynchronous :: from_zero(0:3)
    type(MPI_Request) :: requests(4)

    from_zero = 0
    packed = pack(from_zero, .true.)
    call MPI_Irecv(from_zero, 4, MPI_INTEGER, left, 0, world, requests(1))
    call MPI_Irecv(packed, 4, MPI_INTEGER, right, 1, world, requests(2))
    call MPI_Isend(assumed_size, 4, MPI_INTEGER, right, 0, world, requests(3))
    call MPI_Isend(assumed_size, 4, MPI_INTEGER, left, 1, world, requests(4))
    call MPI_Waitall(4, requests, MPI_STATUSES_IGNORE)
    call check(all(from_zero == numbers(4, left)) .and. all(packed == numbers(4, right)), 'whole')
  end subroutine

  subroutine blocking_collectives()
    integer :: a(2, 6), b(3, 6), i

    a = rank
    a(2, :) = numbers(6, rank)
    call MPI_Allreduce(MPI_IN_PLACE, a(2, :), 6, MPI_INTEGER, MPI_MAX, world)
    call check(all(a(1, :) == rank) .and. all(a(2, :) == numbers(6, 2)), 'reduction in place')

    a(2, :) = numbers(6, rank)
    b = -1
    call MPI_Allgatherv(a(2, :), 1, MPI_INTEGER, b(2, :), [1, 1, 1], [4, 2, 0], MPI_INTEGER, world)
    call check(all(b(2, :) == [2000001, -1, 1000001, -1, 1, -1]) .and. all(b(::2, :) == -1), &
               'displacements in elements')
    call MPI_Alltoallw(a(2, :), [2, 2, 2], [0, 8, 16], [(MPI_INTEGER, i = 1, 3)], b(3, :), &
                       [1, 1, 1], [0, 8, 16], [(MPI_2INTEGER, i = 1, 3)], world)
    call check(all(b(3, :) == [(1000000 * i + 2 * rank + [1, 2], i = 0, 2)]), 'displacements in bytes')
  end subroutine

  subroutine nonblocking_collectives()
    integer, asynchronous :: a(2, 4), b(2, 6)
    type(MPI_Request) :: requests(2)
    logical :: done

    a(1, :) = numbers(4, rank)
    b = 0
    call MPI_Iallreduce(a(1, :), a(2, :), 4, MPI_INTEGER, MPI_SUM, world, requests(1))
    call MPI_Iallgatherv(a(1, :), 1, MPI_INTEGER, b(1, :), [1, 1, 1], [0, 2, 4], MPI_INTEGER, &
                         world, requests(2))
    b(1, 2::2) = 7  ! These are not received.
    done = .false.
    do while (.not. done)
      call MPI_Request_get_status(requests(1), done, MPI_STATUS_IGNORE)
    end do
    call check(all(a(2, :) == 3 * numbers(4, 1)), 'a result before the request is freed')
    a(2, :) = 5
    call MPI_Waitall(2, requests, MPI_STATUSES_IGNORE)
    call check(all(a(2, :) == 5), 'a result is written once')
    call check(all(b(1, :) == [1, 7, 1000001, 7, 2000001, 7]) .and. all(b(2, :) == 0), 'gaps')
  end subroutine

  subroutine packing_and_files()
    integer, asynchronous :: a(3, 4), room(2, 4)
    integer :: position
    type(MPI_File) :: file
    type(MPI_Request) :: request

    a = 0
    a(1, :) = numbers(4, rank)
    position = 0
    call MPI_Pack(a(1, :), 4, MPI_INTEGER, room(1, :), 16, position, world)
    position = 0
    call MPI_Unpack(room(1, :), 16, position, a(2, 4:1:-1), 4, MPI_INTEGER, world)
    call check(all(a(2, 4:1:-1) == numbers(4, rank)), 'packing')

    call MPI_File_open(world, 'sections.dat', MPI_MODE_CREATE + MPI_MODE_RDWR, MPI_INFO_NULL, file)
    call MPI_File_set_view(file, 16_MPI_OFFSET_KIND * rank, MPI_INTEGER, MPI_INTEGER, &
                           'external32', MPI_INFO_NULL)
    call MPI_File_write_all_begin(file, a(1, :), 4, MPI_INTEGER)
    call MPI_File_write_all_end(file, a(1, :), MPI_STATUS_IGNORE)
    call MPI_File_iread_at_all(file, 0_MPI_OFFSET_KIND, a(2, :), 4, MPI_INTEGER, request)
    call MPI_Wait(request, MPI_STATUS_IGNORE)
    call MPI_File_read_at_all_begin(file, 0_MPI_OFFSET_KIND, a(3, :), 4, MPI_INTEGER)
    call MPI_File_read_at_all_end(file, a(3, :), MPI_STATUS_IGNORE)
    call MPI_File_close(file)
    call check(all(a == spread(numbers(4, rank), 1, 3)), 'files')
  end subroutine

  subroutine refusals()
    integer :: a(200), code

    a = 0
    call MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN)
    call MPI_Send(a(1:8:2), 5, MPI_INTEGER, right, 0, world, code)
    call check_error(code, MPI_ERR_COUNT, 'MPI_Send: 5 elements of this datatype do not fit')
    call MPI_Buffer_attach(a(::2), 400, code)
    call check_error(code, MPI_ERR_BUFFER, 'needs contiguous memory')
  end subroutine
end program
