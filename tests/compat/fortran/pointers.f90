! Pointers to components that are dummy arguments, and arrays that an intrinsic has allocated. With an
! argument, also a pointer into a part of an array on the heap.
program pointers
  use checks
  implicit none
  type site
    real(8) :: x, y, z
  end type
  type(site), target, save :: static(4)
  type(site), target, allocatable :: short(:), long(:)

  call begin()
  allocate (short(4), long(100000))
  call share(static)
  call on_stack()
  call share(short)
  call share(long)
  if (command_argument_count() > 0) call share(long(5:8))
  call from_intrinsic()
  call finish()

contains

  subroutine on_stack()
    type(site), target :: local(4)
    call share(local)
  end subroutine

  subroutine share(sites)
    type(site), target :: sites(:)
    real(8), pointer :: ys(:)
    sites%x = -1
    sites%y = numbers(size(sites), rank)
    sites%z = -2
    ys => sites%y
    call pass(ys)
    call check(all(nint(sites%y) == numbers(size(sites), 1)), 'the component')
    call check(all(nint(sites%x) == -1 .and. nint(sites%z) == -2), 'the others')
  end subroutine

  subroutine pass(values)
    real(8), pointer :: values(:)
    call MPI_Sendrecv_replace(values, size(values), MPI_REAL8, right, 0, left, 0, world, &
                              MPI_STATUS_IGNORE)
    call MPI_Bcast(values, size(values), MPI_REAL8, 0, world)
  end subroutine

  subroutine from_intrinsic()
    integer, allocatable :: packed(:)
    packed = pack(numbers(9, rank), .true.)
    call MPI_Bcast(packed, 9, MPI_INTEGER, 0, world)
    call check(all(packed == numbers(9, 0)), 'an array from an intrinsic')
  end subroutine
end program
