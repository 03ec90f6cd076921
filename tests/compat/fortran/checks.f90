! What the programs for mpi_f08 share.
module checks
  use mpi_f08
  implicit none
  type(MPI_Comm), parameter :: world = MPI_COMM_WORLD
  integer :: rank, ranks, left, right
contains
  subroutine begin()
    call MPI_Init()
    call MPI_Comm_rank(world, rank)
    call MPI_Comm_size(world, ranks)
    left = modulo(rank - 1, ranks)
    right = modulo(rank + 1, ranks)
  end subroutine

  subroutine finish()
    call MPI_Finalize()
    print '(a)', 'done'
  end subroutine

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine check_error(code, expected, words)
    integer, intent(in) :: code, expected
    character(len=*), intent(in) :: words
    character(len=MPI_MAX_ERROR_STRING) :: text
    integer :: length
    call MPI_Error_string(code, text, length)
    call check(code == expected .and. index(text, words) > 0, words // ' is not in ' // text)
  end subroutine

  ! Numbers that tell their place and their owner.
  pure function numbers(count, owner)
    integer, intent(in) :: count, owner
    integer :: numbers(count), i
    numbers = [(1000000 * owner + i, i = 1, count)]
  end function
end module
