! Prints what the less usual kinds of Fortran argument give.
      program bindings
      implicit none
      include 'mpif.h'
      external join, complain
      integer rank, op, value, total, key, copy, which, length, handler
      integer info, pair, e, requests(2), status(MPI_STATUS_SIZE)
      integer(kind=MPI_ADDRESS_KIND) attribute, state
      character(len=20) text
      logical found
      call MPI_Init(e)
      call MPI_Comm_rank(MPI_COMM_WORLD, rank, e)

      call MPI_Op_create(join, .false., op, e)
      call MPI_Allreduce(rank + 1, total, 1, MPI_INTEGER, op,
     &                   MPI_COMM_WORLD, e)
      print *, 'operator', total

      state = 0
      call MPI_Comm_create_keyval(MPI_COMM_DUP_FN,
     &                           MPI_COMM_NULL_DELETE_FN, key, state, e)
      attribute = 2_8**40
      call MPI_Comm_set_attr(MPI_COMM_SELF, key, attribute, e)
      call MPI_Comm_dup(MPI_COMM_SELF, copy, e)
      call MPI_Comm_get_attr(copy, key, state, found, e)
      print *, 'attribute', found, state
      call MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, state, found,e)
      print *, 'largest tag', state .ge. 32767

      call MPI_Comm_set_name(copy, 'a name  ', e)
      call MPI_Comm_get_name(copy, text, length, e)
      print *, 'name <', text, '>', length
      call MPI_Info_create(info, e)
      call MPI_Info_set(info, ' key ', 'value', e)
      call MPI_Info_get(info, 'key', 20, text, found, e)
      print *, 'info <', text, '>', found

      requests(1) = MPI_REQUEST_NULL
      call MPI_Irecv(value, 1, MPI_INTEGER, 0, MPI_ANY_TAG, copy,
     &               requests(2), e)
      call MPI_Send(rank, 1, MPI_INTEGER, 0, 9, copy, e)
      call MPI_Waitany(2, requests, which, status, e)
      call MPI_Get_count(status, MPI_INTEGER, length, e)
      print *, 'request', which, status(MPI_TAG), length,
     &         requests(2) .eq. MPI_REQUEST_NULL

      call MPI_Type_create_struct(2, [1, 1], [0_8, 8_8],
     &              [MPI_INTEGER, MPI_DOUBLE_PRECISION], pair, e)
      call MPI_Type_size(pair, length, e)
      print *, 'struct', length

      call MPI_Comm_create_errhandler(complain, handler, e)
      call MPI_Comm_set_errhandler(MPI_COMM_SELF, handler, e)
      call MPI_Comm_call_errhandler(MPI_COMM_SELF, MPI_ERR_TAG, e)
      call MPI_Finalize(e)
      end

      subroutine join(left, right, count, type)
      include 'mpif.h'
      integer count, type, left(count), right(count)
      if (type .ne. MPI_INTEGER) stop 1
      right = left * 10**(int(log10(right + 0.5)) + 1) + right
      end

      subroutine complain(comm, code)
      include 'mpif.h'
      integer comm, code
      print *, 'handler', comm .eq. MPI_COMM_SELF, code
      end
