! Legal uses of the module that a careless interface would refuse or get wrong.
program module_user
  use, intrinsic :: iso_c_binding, only: c_ptr, c_f_pointer
  use mpi
  implicit none
  type point
    real :: x, y
  end type
  integer :: code, provided

  call MPI_Init_thread(required=MPI_THREAD_MULTIPLE, provided=provided, ierror=code)
  call buffers()
  call sections_and_constants()
  call memory()
  call window_and_version()
  call sizes()
  call aliased_results()
  call predefined_callbacks()
  call unsupported_calls()
  call MPI_Pcontrol(level=1)
  if (MPI_Wtime() > PMPI_Wtime() + 1 .or. MPI_Wtick() <= 0) error stop 'times'
  call PMPI_Finalize(ierror=code)
  print '(a)', 'done'

contains

  subroutine buffers()
    type(point) :: here, there(2, 2)
    character(len=5) :: word
    here = point(1, 2)
    call MPI_Sendrecv(here, 2, MPI_REAL, 0, 0, there(1, 2), 2, MPI_REAL, 0, 0, MPI_COMM_SELF, &
                      MPI_STATUS_IGNORE, code)
    call MPI_F_sync_reg(there)
    if (nint(there(1, 2)%y) /= 2) error stop 'a derived type'
    call MPI_Allgather(comm=MPI_COMM_SELF, recvbuf=word, recvcount=5, recvtype=MPI_CHARACTER, &
                       sendbuf='hello', sendcount=5, sendtype=MPI_CHARACTER, ierror=code)
    if (word /= 'hello') error stop 'a string'
  end subroutine

  subroutine sections_and_constants()
    integer, parameter :: empty(MPI_STATUS_SIZE) = 0, ranges(3) = [0, 0, 1]
    integer :: requests(3), statuses(MPI_STATUS_SIZE, 3), number, count, group, chosen
    call MPI_Irecv(number, 1, MPI_INTEGER, 0, 4, MPI_COMM_SELF, requests(2), code)
    call MPI_Isend(provided, 1, MPI_INTEGER, 0, 4, MPI_COMM_SELF, requests(3), code)
    call MPI_Waitall(2, requests(2), statuses(1, 2), code)
    if (statuses(MPI_TAG, 2) /= 4 .or. requests(3) /= MPI_REQUEST_NULL) error stop 'elements'
    call MPI_Get_count(empty, MPI_INTEGER, count, code)
    if (count /= 0) error stop 'a constant status'
    call MPI_Comm_group(MPI_COMM_WORLD, group, code)
    call MPI_Group_range_incl(group, 1, ranges, chosen, code)
    call MPI_Group_size(chosen, count, code)
    if (count /= 1) error stop 'ranges'
  end subroutine

  subroutine memory()
    type(c_ptr) :: pointer
    integer(MPI_ADDRESS_KIND) :: first, last
    real, pointer :: field(:)
    call MPI_Alloc_mem(400_MPI_ADDRESS_KIND, MPI_INFO_NULL, pointer, code)
    call c_f_pointer(pointer, field, [100])
    call MPI_Get_address(field(1), first, code)
    call MPI_Get_address(field(100), last, code)
    if (MPI_Aint_diff(addr1=last, addr2=first) /= 396) error stop 'MPI_Aint_diff'
    if (MPI_Aint_add(first, 396_MPI_ADDRESS_KIND) /= last) error stop 'MPI_Aint_add'
    call MPI_Free_mem(field, code)
    first = 0
    call MPI_Alloc_mem(size=8_MPI_ADDRESS_KIND, info=MPI_INFO_NULL, baseptr=first, ierror=code)
    if (first == 0) error stop 'an address as an integer'
  end subroutine

  subroutine sizes()
    integer :: bytes(4)
    complex(kind(1d0)) :: spinor(1, 1, 1, 1, 1, 1, 1, 2)
    spinor = 0
    call MPI_Sizeof(1.0, bytes(1), code)
    call MPI_Sizeof(x=spinor, size=bytes(2), ierror=code)
    call MPI_Sizeof([1_2, 2_2], bytes(3), code)
    call PMPI_Sizeof(0_MPI_OFFSET_KIND, bytes(4), code)
    if (any(bytes /= [4, 16, 2, 8])) error stop 'MPI_Sizeof'
  end subroutine

  subroutine aliased_results()
    integer :: error, class, info
    character(len=8) :: text
    logical :: found
    error = MPI_ERR_TAG
    call MPI_Error_class(error, class, error)
    if (class /= MPI_ERR_TAG) error stop 'a code that is also the result'
    call MPI_Info_create(info, code)
    text = 'default'
    call MPI_Info_get(info, 'missing', len(text), text, found, code)
    if (found .or. text /= 'default') error stop 'a result that is left alone'
  end subroutine

  subroutine predefined_callbacks()
    integer(MPI_ADDRESS_KIND), parameter :: state = 0, value = 9
    integer(MPI_ADDRESS_KIND) :: copy
    logical :: keep
    call MPI_TYPE_DUP_FN(MPI_REAL, 0, state, value, attribute_val_out=copy, flag=keep, ierror=code)
    if (.not. keep .or. copy /= value) error stop 'MPI_TYPE_DUP_FN'
  end subroutine

  subroutine window_and_version()
    integer(MPI_ADDRESS_KIND), parameter :: bytes = 8
    integer(MPI_ADDRESS_KIND) :: address, base
    type(c_ptr) :: pointer
    integer :: win, unit, version(2)
    logical :: found
    call MPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, MPI_COMM_SELF, pointer, win, code)
    call MPI_Win_shared_query(win, 0, base, unit, address, code)
    call MPI_Win_get_attr(win, MPI_WIN_BASE, base, found, code)
    if (address /= transfer(pointer, address) .or. address /= base) error stop 'windows'
    call MPI_Win_free(win, code)
    call MPI_Get_version(version(1), version(2), code)
    if (any(version /= [4, 1]) .or. MPI_VERSION /= 4) error stop 'version'
  end subroutine

  subroutine unsupported_calls()
    integer(MPI_ADDRESS_KIND), parameter :: bytes = 8
    integer :: codes(3), made
    call MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN, code)
    call MPI_Comm_spawn('a', MPI_ARGV_NULL, 1, MPI_INFO_NULL, 0, MPI_COMM_SELF, made, &
                        MPI_ERRCODES_IGNORE, codes(1))
    call MPI_Comm_spawn_multiple(2, ['a', 'b'], MPI_ARGVS_NULL, [1, 1], &
                                 [MPI_INFO_NULL, MPI_INFO_NULL], 0, MPI_COMM_SELF, made, &
                                 MPI_ERRCODES_IGNORE, codes(2))
    call MPI_Register_datarep('mine', MPI_CONVERSION_FN_NULL, MPI_CONVERSION_FN_NULL, &
                              MPI_CONVERSION_FN_NULL, bytes, codes(3))
    if (any(codes(:2) /= MPI_ERR_UNSUPPORTED_OPERATION)) error stop 'unsupported calls'
    if (codes(3) /= MPI_SUCCESS) error stop 'a representation with no conversion'
  end subroutine
end program
