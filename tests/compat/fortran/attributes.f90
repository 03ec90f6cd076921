! Attributes between C and the two forms of Fortran, by the rules of MPI-3.1 17.2.7.
module languages
  use mpi
  implicit none
  integer, parameter :: wide = MPI_ADDRESS_KIND, from_c = 1, from_mpi1 = 2, from_mpi2 = 3
  ! Its lower half is -5, which shows both truncation and sign extension.
  integer(wide), parameter :: large = 2_wide**40 - 5
  integer(wide), external :: c_get, c_get_of_type, c_last_deleted
  integer(wide) :: last_deleted
  integer :: code
contains
  subroutine expect(what, found, wanted)
    character(len=*) :: what
    integer(wide) :: found, wanted
    if (found == wanted) return
    print *, what, ' is', found, 'and not', wanted
    error stop
  end subroutine

  integer function lower_half(number)
    integer(wide) :: number
    lower_half = int(shifta(shiftl(number, 32), 32))
  end function

  integer(wide) function set(comm, key, form) result(stored)
    integer :: comm, key, form
    stored = merge(-5_wide, large, form == from_mpi1)
    if (form == from_c) call c_set(comm, key, large)
    if (form == from_mpi1) call MPI_Attr_put(comm, key, -5, code)
    if (form == from_mpi2) call MPI_Comm_set_attr(comm, key, large, code)
  end function

  subroutine expect_in_all(what, comm, key, form, wanted)
    character(len=*) :: what
    integer :: comm, key, form, short
    integer(wide) :: wanted, long
    logical :: found(2)
    call MPI_Attr_get(comm, key, short, found(1), code)
    call MPI_Comm_get_attr(comm, key, long, found(2), code)
    if (.not. all(found)) error stop 'an attribute is missing'
    call expect(what // ' for MPI-1', int(short, wide), int(lower_half(wanted), wide))
    call expect(what // ' for MPI-2', long, wanted)
    call expect(what // ' for C', c_get(comm, key, form), wanted)
  end subroutine

  subroutine add_short(comm, key, state, value, copy, keep, error)
    integer :: comm, key, state, value, copy, error
    logical :: keep
    copy = value + state
    keep = comm /= MPI_COMM_NULL .and. key /= MPI_KEYVAL_INVALID
    error = MPI_SUCCESS
  end subroutine

  subroutine add_long(comm, key, state, value, copy, keep, error)
    integer :: comm, key, error
    integer(wide) :: state, value, copy
    logical :: keep
    copy = value + state
    keep = comm /= MPI_COMM_NULL .and. key /= MPI_KEYVAL_INVALID
    error = MPI_SUCCESS
  end subroutine

  subroutine remember_short(comm, key, value, state, error)
    integer :: comm, key, value, state, error
    last_deleted = value
    error = merge(MPI_SUCCESS, MPI_ERR_OTHER, state == 1 .and. comm /= MPI_COMM_NULL .and. key > 0)
  end subroutine

  subroutine remember_long(comm, key, value, state, error)
    integer :: comm, key, error
    integer(wide) :: value, state
    last_deleted = value
    error = merge(MPI_SUCCESS, MPI_ERR_OTHER, state == 1 .and. comm /= MPI_COMM_NULL .and. key > 0)
  end subroutine
end module

program attributes
  use languages
  implicit none
  integer :: duplicating(3), adding(3), language, form
  call MPI_Init(code)
  call c_make_keys(duplicating(from_c), adding(from_c))
  call MPI_Keyval_create(MPI_DUP_FN, MPI_NULL_DELETE_FN, duplicating(from_mpi1), 0, code)
  call MPI_Keyval_create(add_short, remember_short, adding(from_mpi1), 1, code)
  call MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, duplicating(from_mpi2), &
                              0_wide, code)
  call MPI_Comm_create_keyval(add_long, remember_long, adding(from_mpi2), 1_wide, code)
  do language = from_c, from_mpi2
    do form = from_c, from_mpi2
      call check_duplicate(duplicating(language))
      call check_callbacks(adding(language))
    end do
  end do
  call check_predefined()
  call check_datatype()
  call MPI_Finalize(code)
  print '(a)', 'done'

contains

  subroutine check_duplicate(key)
    integer :: key, original, copy
    integer(wide) :: stored
    call MPI_Comm_dup(MPI_COMM_SELF, original, code)
    stored = set(original, key, form)
    call expect_in_all('a value', original, key, form, stored)
    call MPI_Comm_dup(original, copy, code)
    call MPI_Comm_free(original, code)
    if (language == from_mpi1) then
      call expect_in_all('a short duplicate', copy, key, from_mpi1, -5_wide)
    else
      call expect_in_all('a duplicate', copy, key, form, stored)
    end if
  end subroutine

  ! A callback gets the value as a get of its own language does, and its result is set likewise.
  subroutine check_callbacks(key)
    integer :: key, original, copy
    integer(wide) :: seen
    call MPI_Comm_dup(MPI_COMM_SELF, original, code)
    seen = set(original, key, form)
    if (language == from_mpi1) seen = lower_half(seen)
    call c_expect(form)
    call MPI_Comm_dup(original, copy, code)
    call expect_in_all('a copy', copy, key, language, seen + 1)
    last_deleted = 0
    call MPI_Comm_free(original, code)
    if (language == from_c) last_deleted = c_last_deleted()
    call expect('a deleted value', last_deleted, seen)
  end subroutine

  subroutine check_predefined()
    integer :: class, ranks
    call MPI_Add_error_class(class, code)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks, code)
    call expect_in_all('MPI_TAG_UB', MPI_COMM_WORLD, MPI_TAG_UB, from_mpi1, int(huge(0), wide))
    call expect_in_all('MPI_HOST', MPI_COMM_WORLD, MPI_HOST, from_mpi1, int(MPI_PROC_NULL, wide))
    call expect_in_all('MPI_LASTUSEDCODE', MPI_COMM_WORLD, MPI_LASTUSEDCODE, from_mpi1, &
                       int(class, wide))
    call expect_in_all('MPI_UNIVERSE_SIZE', MPI_COMM_WORLD, MPI_UNIVERSE_SIZE, from_mpi1, &
                       int(ranks, wide))
  end subroutine

  subroutine check_datatype()
    integer :: key, copy
    integer(wide) :: value
    logical :: found
    call MPI_Type_create_keyval(add_long, MPI_TYPE_NULL_DELETE_FN, key, 2_wide, code)
    call MPI_Type_set_attr(MPI_REAL, key, large, code)
    call MPI_Type_dup(MPI_REAL, copy, code)
    call MPI_Type_get_attr(copy, key, value, found, code)
    call expect('a copy on a datatype', value, large + 2)
    call expect('that copy for C', c_get_of_type(copy, key), large + 2)
  end subroutine
end program
