! A library for plugin_host.py. With HEADER it includes mpif.h, and otherwise it uses the module.
module plugin
#ifdef HEADER
  implicit none
  include 'mpif.h'
#else
  use mpi
  implicit none
#endif
  integer :: code, rank, ranks
contains
  subroutine start() bind(c, name='plugin_start')
    call MPI_Init(code)
  end subroutine

  subroutine finish() bind(c, name='plugin_finish')
    call MPI_Finalize(code)
  end subroutine

  subroutine check() bind(c, name='plugin_check')
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, code)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks, code)
    if (sum_in_place() /= ranks) error stop 'MPI_IN_PLACE'
    call check_bottom()
    call check_statuses()
    call check_weights()
    call check_callbacks()
  end subroutine

  ! For a copy of this library in which that common block has another name.
  subroutine check_data() bind(c, name='plugin_check_data')
    if (sum_in_place() /= 0) error stop 'data was taken for MPI_IN_PLACE'
  end subroutine

  integer function sum_in_place() result(total)
    total = 1
    call MPI_Allreduce(MPI_IN_PLACE, total, 1, MPI_INTEGER, MPI_SUM, MPI_COMM_WORLD, code)
  end function

  subroutine check_bottom()
    integer, volatile :: number
    integer :: absolute
    integer(MPI_ADDRESS_KIND) :: address(1)
    number = 7 + rank
    call MPI_Get_address(number, address(1), code)
    call MPI_Type_create_hindexed(1, [1], address, MPI_INTEGER, absolute, code)
    call MPI_Type_commit(absolute, code)
    call MPI_Bcast(MPI_BOTTOM, 1, absolute, 0, MPI_COMM_WORLD, code)
    if (number /= 7) error stop 'MPI_BOTTOM'
  end subroutine

  subroutine check_statuses()
    integer :: requests(2), number
    call MPI_Isend(rank, 1, MPI_INTEGER, rank, 5, MPI_COMM_WORLD, requests(1), code)
    call MPI_Recv(number, 1, MPI_INTEGER, rank, 5, MPI_COMM_WORLD, MPI_STATUS_IGNORE, code)
    if (any(MPI_STATUS_IGNORE /= 0)) error stop 'MPI_STATUS_IGNORE'
    requests(2) = MPI_REQUEST_NULL
    call MPI_Waitall(2, requests(2:1:-1), MPI_STATUSES_IGNORE, code)
    if (any(MPI_STATUSES_IGNORE /= 0)) error stop 'MPI_STATUSES_IGNORE'
  end subroutine

  subroutine check_weights()
    integer :: graph, sources, targets
    logical :: weighted
    call MPI_Dist_graph_create_adjacent(MPI_COMM_SELF, 1, [0], MPI_UNWEIGHTED, 1, [0], &
                                        MPI_UNWEIGHTED, MPI_INFO_NULL, .false., graph, code)
    call MPI_Dist_graph_neighbors_count(graph, sources, targets, weighted, code)
    if (weighted) error stop 'MPI_UNWEIGHTED'
    call MPI_Dist_graph_create_adjacent(MPI_COMM_SELF, 0, [0], MPI_WEIGHTS_EMPTY, 0, [0], &
                                        MPI_WEIGHTS_EMPTY, MPI_INFO_NULL, .false., graph, code)
    call MPI_Dist_graph_neighbors_count(graph, sources, targets, weighted, code)
    if (.not. weighted) error stop 'MPI_WEIGHTS_EMPTY'
  end subroutine

  ! The attribute stays until MPI_Finalize, when this library may have been closed.
  subroutine check_callbacks()
    integer :: key, copy
    integer(MPI_ADDRESS_KIND) :: value
    logical :: found
    value = 42
    call MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, key, value, code)
    call MPI_Comm_set_attr(MPI_COMM_SELF, key, value, code)
    call MPI_Comm_dup(MPI_COMM_SELF, copy, code)
    value = 0
    call MPI_Comm_get_attr(copy, key, value, found, code)
    if (.not. found .or. value /= 42) error stop 'MPI_COMM_DUP_FN'
  end subroutine
end module
