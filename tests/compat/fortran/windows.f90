! Windows from Fortran, with array sections at the origin. It runs on 3 ranks.
module window_callbacks
  use checks
  implicit none
  type(MPI_Win) :: win
  integer :: handled = 0
  integer(MPI_ADDRESS_KIND) :: deleted = 0
contains
  subroutine handle(culprit, error_code)
    type(MPI_Win) :: culprit
    integer :: error_code
    if (culprit == win) handled = error_code
  end subroutine

  subroutine delete(owner, key, value, state, ierror)
    type(MPI_Win) :: owner
    integer :: key, ierror
    integer(MPI_ADDRESS_KIND) :: value, state
    if (owner == win .and. key /= MPI_KEYVAL_INVALID) deleted = value + state
    ierror = MPI_SUCCESS
  end subroutine
end module

program windows
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_ptr
  use window_callbacks
  implicit none
  integer, parameter :: n = 100000
  integer(MPI_ADDRESS_KIND), parameter :: start = 0, bytes = 4 * n
  integer, pointer, asynchronous :: memory(:)
  integer, allocatable, asynchronous :: a(:, :)
  type(c_ptr) :: address

  call begin()
  allocate (a(3, n), source=0)
  call MPI_Win_allocate(bytes, 4, MPI_INFO_NULL, world, address, win)
  call c_f_pointer(address, memory, [n])
  call puts_and_gets()
  call accumulates()
  call attributes()
  call errors()
  call MPI_Win_free(win)
  call check(deleted == 2_MPI_ADDRESS_KIND**40 + 1, 'the delete function')
  call finish()

contains

  subroutine puts_and_gets()
    a(1, :) = numbers(n, rank)
    call MPI_Win_fence(0, win)
    call MPI_Put(a(1, :), n, MPI_INTEGER, right, start, n, MPI_INTEGER, win)
    call MPI_Win_fence(0, win)
    call MPI_Get(a(2, n:1:-1), n, MPI_INTEGER, right, start, n, MPI_INTEGER, win)
    call MPI_Win_fence(MPI_MODE_NOSUCCEED, win)
    call check(all(memory == numbers(n, left)), 'put')
    call check(all(a(2, n:1:-1) == numbers(n, rank)) .and. all(a(3, :) == 0), 'get')
    call MPI_Barrier(world)
  end subroutine

  subroutine accumulates()
    type(MPI_Request) :: request
    call MPI_Win_lock(MPI_LOCK_EXCLUSIVE, right, 0, win)
    call MPI_Accumulate(a(1, :), n, MPI_INTEGER, right, start, n, MPI_INTEGER, MPI_SUM, win)
    ! Each pair is cut in two. Only the first is larger than the target's.
    a(2, :4) = [huge(0), 7, -1, 8]
    call MPI_Rget_accumulate(a(2, :), 2, MPI_2INTEGER, a(3, :), 2, MPI_2INTEGER, right, start, 2, &
                             MPI_2INTEGER, MPI_MAXLOC, win, request)
    call MPI_Wait(request, MPI_STATUS_IGNORE)
    call MPI_Fetch_and_op(a(1, :), a(3, 5:), MPI_INTEGER, right, start + 1, MPI_NO_OP, win)
    call MPI_Win_unlock(right, win)
    call check(all(a(3, :6) == [2 * numbers(4, rank), 7, 0]), 'accumulates')
  end subroutine

  subroutine attributes()
    integer(MPI_ADDRESS_KIND) :: base
    integer :: key
    call MPI_Get_address(memory, base)
    call MPI_Win_create_keyval(MPI_WIN_NULL_COPY_FN, delete, key, 1_MPI_ADDRESS_KIND)
    call MPI_Win_set_attr(win, key, 2_MPI_ADDRESS_KIND**40)
    call expect(key, 2_MPI_ADDRESS_KIND**40)
    call expect(MPI_WIN_BASE, base)
    call expect(MPI_WIN_SIZE, bytes)
    call expect(MPI_WIN_DISP_UNIT, 4_MPI_ADDRESS_KIND)
    call expect(MPI_WIN_CREATE_FLAVOR, int(MPI_WIN_FLAVOR_ALLOCATE, MPI_ADDRESS_KIND))
  end subroutine

  subroutine expect(key, expected)
    integer, intent(in) :: key
    integer(MPI_ADDRESS_KIND), intent(in) :: expected
    integer(MPI_ADDRESS_KIND) :: value
    logical :: found
    call MPI_Win_get_attr(win, key, value, found)
    call check(found .and. value == expected, 'attributes')
  end subroutine

  subroutine errors()
    type(MPI_Errhandler) :: handler
    type(MPI_Win) :: other
    integer :: code
    call MPI_Win_create_errhandler(handle, handler)
    call MPI_Win_set_errhandler(win, handler)
    call MPI_Put(a(1, :2), 3, MPI_INTEGER, right, start, 3, MPI_INTEGER, win)
    call check(handled == MPI_ERR_COUNT, 'the handler of the window')
    call MPI_Fetch_and_op(a(1, :), a(2, :), MPI_INTEGER8, right, start, MPI_SUM, win, code)
    call check_error(code, MPI_ERR_BUFFER, 'a gap inside the one element')
    call MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN)
    call MPI_Win_create(a(1, :), bytes, 4, MPI_INFO_NULL, world, other, code)
    call check_error(code, MPI_ERR_BUFFER, 'needs contiguous memory')
  end subroutine
end program
