! Legal uses of mpi_f08, beside the module mpi. It runs on 2 ranks.
module callbacks
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_ptr
  use checks
  implicit none
  integer :: sends = 0, handled = 0
contains
  subroutine add(invec, inoutvec, len, datatype)
    type(c_ptr), value :: invec, inoutvec
    integer :: len
    type(MPI_Datatype) :: datatype
    integer, pointer :: terms(:), sums(:)
    call check(datatype == MPI_INTEGER, 'the datatype of an operator')
    call c_f_pointer(invec, terms, [len])
    call c_f_pointer(inoutvec, sums, [len])
    sums = sums + terms
  end subroutine

  subroutine add_many(invec, inoutvec, len, datatype)
    type(c_ptr), value :: invec, inoutvec
    integer(MPI_COUNT_KIND) :: len
    type(MPI_Datatype) :: datatype
    call check(len <= 3, 'the large count of an operator')
    call add(invec, inoutvec, int(len), datatype)
  end subroutine

  subroutine handle(comm, error_code)
    type(MPI_Comm) :: comm
    integer :: error_code
    if (comm == world) handled = error_code
  end subroutine
end module

! A profiling layer.
subroutine MPI_Send_f08ts(buf, count, datatype, dest, tag, comm, ierror)
  use callbacks, only: MPI_Comm, MPI_Datatype, PMPI_Send, sends
  implicit none
  type(*), dimension(..), target, intent(in) :: buf
  integer, intent(in) :: count, dest, tag
  type(MPI_Datatype), intent(in) :: datatype
  type(MPI_Comm), intent(in) :: comm
  integer, optional, intent(inout) :: ierror
  sends = sends + 1
  call PMPI_Send(buf, count, datatype, dest, tag, comm, ierror)
end subroutine

integer function sum_in_older_module(comm, term) result(total)
  use mpi
  implicit none
  integer, intent(in) :: comm, term
  integer :: mpi_status, code  ! That module leaves the name of the type free.
  mpi_status = term
  call MPI_Allreduce(MPI_IN_PLACE, mpi_status, 1, MPI_INTEGER, MPI_SUM, comm, code)
  total = mpi_status
end function

program legal
  use callbacks
  implicit none
  integer, external :: sum_in_older_module

  call begin()
  call check(MPI_SUBARRAYS_SUPPORTED .and. MPI_ASYNC_PROTECTS_NONBLOCKING, 'abilities')
  call check(sum_in_older_module(world%MPI_VAL, 4) == 8, 'both modules')
  call check(all(([MPI_SUM, MPI_MAX] /= MPI_MAX) .eqv. [.true., .false.]), 'comparisons')
  call sizes()
  call statuses_and_profiling()
  call program_functions()
  call components()
  call finish()

contains

  subroutine sizes()
    complex(kind(1d0)) :: z(2, 2) = 0
    character(len=5) :: text = ''
    integer :: bytes(2)
    integer(MPI_COUNT_KIND) :: many
    type(MPI_Datatype) :: huge_type
    call MPI_Sizeof(z(1, :), bytes(1))
    call MPI_Sizeof(text, size=bytes(2))
    call MPI_Type_contiguous(2_MPI_COUNT_KIND**32, MPI_BYTE, huge_type)
    call MPI_Type_size(huge_type, many)
    call MPI_Type_free(huge_type)
    call check(all(bytes == [16, 1]) .and. many == 2_MPI_COUNT_KIND**32, 'sizes')
  end subroutine

  subroutine statuses_and_profiling()
    integer :: got(4), older(MPI_STATUS_SIZE)  ! Nothing but the call tells the compiler of `got`.
    type(MPI_Request) :: request
    type(MPI_Status) :: status
    got = 0
    call MPI_Irecv(got(::2), 2, MPI_INTEGER, source=left, tag=9, comm=world, request=request)
    call MPI_Send([1, 2], 2, MPI_INTEGER, right, 9, world)
    call MPI_Wait(request, status)
    call MPI_Status_f082f(status, older)
    call check(all(got == [1, 0, 2, 0]) .and. sends == 1, 'profiling')
    call check(status%MPI_SOURCE == left .and. older(MPI_TAG) == 9, 'statuses')
  end subroutine

  subroutine program_functions()
    type(MPI_Op) :: ops(2)
    type(MPI_Errhandler) :: handler
    type(MPI_Comm) :: copy
    integer(MPI_ADDRESS_KIND) :: value
    integer :: sums(3), key, i
    logical :: found
    call MPI_Op_create(add, .true., ops(1))
    call MPI_Op_create_c(add_many, .true., ops(2))
    do i = 1, 2
      call MPI_Allreduce([1, 2, 3], sums, 3, MPI_INTEGER, ops(i), world)
      call check(all(sums == [2, 4, 6]), 'operators')
    end do
    call MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, key, 0_MPI_ADDRESS_KIND)
    call MPI_Comm_set_attr(world, key, 77_MPI_ADDRESS_KIND)
    call MPI_Comm_dup(world, copy)
    call MPI_Comm_get_attr(copy, key, value, found)
    call check(found .and. value == 77, 'predefined callbacks')
    call MPI_Comm_create_errhandler(handle, handler)
    call MPI_Comm_set_errhandler(world, handler)
    call MPI_Send(key, 1, MPI_INTEGER, ranks, 0, world)
    call check(handled == MPI_ERR_RANK, 'error handlers')
  end subroutine

  ! gfortran passes a temporary copy for these.
  subroutine components()
    type particle
      integer :: charge, cell
    end type
    type(particle), save, asynchronous :: particles(100000)
    type(MPI_Request) :: request
    type(MPI_Win) :: win
    integer :: code
    particles%charge = numbers(size(particles), rank)
    call MPI_Isend(particles%charge, size(particles), MPI_INTEGER, right, 0, world, request)
    call MPI_Recv(particles%cell, size(particles), MPI_INTEGER, left, 0, world, MPI_STATUS_IGNORE)
    call MPI_Wait(request, MPI_STATUS_IGNORE)
    call check(all(particles%cell == numbers(size(particles), left)), 'components')
    call MPI_Irecv(particles%cell, 2, MPI_INTEGER, left, 0, world, request, code)
    call check_error(code, MPI_ERR_BUFFER, 'MPI_Irecv: gfortran has passed a temporary copy')
    call MPI_Send_init(particles%cell, 2, MPI_INTEGER, left, 0, world, request, code)
    call check_error(code, MPI_ERR_BUFFER, 'MPI_Send_init: gfortran has passed a temporary copy')
    call MPI_Win_create_dynamic(MPI_INFO_NULL, world, win)
    call MPI_Win_set_errhandler(win, MPI_ERRORS_RETURN)
    call MPI_Put(particles%cell, 2, MPI_INTEGER, left, 0_MPI_ADDRESS_KIND, 2, MPI_INTEGER, win, code)
    call check_error(code, MPI_ERR_BUFFER, 'MPI_Put: gfortran has passed a temporary copy')
    call MPI_Win_free(win)
  end subroutine
end program
