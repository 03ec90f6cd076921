/* The table of MPI's calls, for every binary interface. pms_mpi_calls.h makes declarations of it,
 * and the library's generator makes entry points, Fortran bindings and the manual's list.
 *
 * PMS_LARGE marks a call that also has a large-count form, NAME_c. These types differ in the two:
 *
 *               NAME       NAME_c
 *   PMS_COUNT   int        MPI_Count
 *   PMS_DISP    int        MPI_Aint
 *   PMS_BYTES   MPI_Aint   MPI_Count
 *
 * Arguments have the standard's names, since the Fortran module takes its keywords from here.
 */

/* Start, end and surroundings */

PMS_CALL(int, Init, (int* argc, char*** argv));
PMS_CALL(int, Init_thread, (int* argc, char*** argv, int required, int* provided));
PMS_CALL(int, Finalize, (void));
PMS_CALL(int, Abort, (MPI_Comm comm, int errorcode));
PMS_CALL(int, Initialized, (int* flag));
PMS_CALL(int, Finalized, (int* flag));
PMS_CALL(int, Is_thread_main, (int* flag));
PMS_CALL(int, Query_thread, (int* provided));
PMS_CALL(int, Get_version, (int* version, int* subversion));
PMS_CALL(int, Get_library_version, (char* version, int* resultlen));
PMS_CALL(int, Get_processor_name, (char* name, int* resultlen));
PMS_CALL(double, Wtime, (void));
PMS_CALL(double, Wtick, (void));
PMS_CALL(int, Alloc_mem, (MPI_Aint size, MPI_Info info, void* baseptr));
PMS_CALL(int, Free_mem, (void* base));
PMS_CALL(int, Pcontrol, (const int level, ...));

/* Point-to-point messages */

PMS_LARGE(int, Send,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm));
PMS_LARGE(int, Bsend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm));
PMS_LARGE(int, Ssend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm));
PMS_LARGE(int, Rsend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm));
PMS_LARGE(int, Isend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ibsend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Issend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Irsend,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Send_init,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Bsend_init,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ssend_init,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Rsend_init,
          (const void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int tag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Recv,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
           MPI_Status* status));
PMS_LARGE(int, Irecv,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Recv_init,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Sendrecv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, int dest, int sendtag,
           void* recvbuf, PMS_COUNT recvcount, MPI_Datatype recvtype, int source, int recvtag,
           MPI_Comm comm, MPI_Status* status));
PMS_LARGE(int, Sendrecv_replace,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int sendtag, int source,
           int recvtag, MPI_Comm comm, MPI_Status* status));
PMS_CALL(int, Probe, (int source, int tag, MPI_Comm comm, MPI_Status* status));
PMS_CALL(int, Iprobe, (int source, int tag, MPI_Comm comm, int* flag, MPI_Status* status));
PMS_CALL(int, Mprobe,
         (int source, int tag, MPI_Comm comm, MPI_Message* message, MPI_Status* status));
PMS_CALL(int, Improbe,
         (int source, int tag, MPI_Comm comm, int* flag, MPI_Message* message, MPI_Status* status));
PMS_LARGE(int, Mrecv,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Message* message,
           MPI_Status* status));
PMS_LARGE(int, Imrecv,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Message* message,
           MPI_Request* request));
PMS_LARGE(int, Buffer_attach, (void* buffer, PMS_COUNT size));
PMS_LARGE(int, Buffer_detach, (void* buffer_addr, PMS_COUNT* size));

/* Requests and statuses */

PMS_CALL(int, Start, (MPI_Request * request));
PMS_CALL(int, Cancel, (MPI_Request * request));
PMS_CALL(int, Request_free, (MPI_Request * request));
PMS_CALL(int, Startall, (int count, MPI_Request array_of_requests[]));
PMS_CALL(int, Wait, (MPI_Request * request, MPI_Status* status));
PMS_CALL(int, Test, (MPI_Request * request, int* flag, MPI_Status* status));
PMS_CALL(int, Waitall,
         (int count, MPI_Request array_of_requests[], MPI_Status array_of_statuses[]));
PMS_CALL(int, Testall,
         (int count, MPI_Request array_of_requests[], int* flag, MPI_Status array_of_statuses[]));
PMS_CALL(int, Waitany,
         (int count, MPI_Request array_of_requests[], int* index, MPI_Status* status));
PMS_CALL(int, Testany,
         (int count, MPI_Request array_of_requests[], int* index, int* flag, MPI_Status* status));
PMS_CALL(int, Waitsome,
         (int incount, MPI_Request array_of_requests[], int* outcount, int array_of_indices[],
          MPI_Status array_of_statuses[]));
PMS_CALL(int, Testsome,
         (int incount, MPI_Request array_of_requests[], int* outcount, int array_of_indices[],
          MPI_Status array_of_statuses[]));
PMS_CALL(int, Request_get_status, (MPI_Request request, int* flag, MPI_Status* status));
PMS_CALL(int, Grequest_start,
         (MPI_Grequest_query_function * query_fn, MPI_Grequest_free_function* free_fn,
          MPI_Grequest_cancel_function* cancel_fn, void* extra_state, MPI_Request* request));
PMS_CALL(int, Grequest_complete, (MPI_Request request));
PMS_LARGE(int, Get_count, (const MPI_Status* status, MPI_Datatype datatype, PMS_COUNT* count));
PMS_LARGE(int, Get_elements, (const MPI_Status* status, MPI_Datatype datatype, PMS_COUNT* count));
PMS_CALL(int, Get_elements_x, (const MPI_Status* status, MPI_Datatype datatype, MPI_Count* count));
PMS_CALL(int, Test_cancelled, (const MPI_Status* status, int* flag));
PMS_CALL(int, Status_set_cancelled, (MPI_Status * status, int flag));
PMS_LARGE(int, Status_set_elements, (MPI_Status * status, MPI_Datatype datatype, PMS_COUNT count));
PMS_CALL(int, Status_set_elements_x, (MPI_Status * status, MPI_Datatype datatype, MPI_Count count));

/* Datatypes */

PMS_LARGE(int, Type_contiguous, (PMS_COUNT count, MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_vector,
          (PMS_COUNT count, PMS_COUNT blocklength, PMS_COUNT stride, MPI_Datatype oldtype,
           MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_hvector,
          (PMS_COUNT count, PMS_COUNT blocklength, PMS_BYTES stride, MPI_Datatype oldtype,
           MPI_Datatype* newtype));
PMS_LARGE(int, Type_indexed,
          (PMS_COUNT count, const PMS_COUNT array_of_blocklengths[],
           const PMS_COUNT array_of_displacements[], MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_hindexed,
          (PMS_COUNT count, const PMS_COUNT array_of_blocklengths[],
           const PMS_BYTES array_of_displacements[], MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_indexed_block,
          (PMS_COUNT count, PMS_COUNT blocklength, const PMS_COUNT array_of_displacements[],
           MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_hindexed_block,
          (PMS_COUNT count, PMS_COUNT blocklength, const PMS_BYTES array_of_displacements[],
           MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_struct,
          (PMS_COUNT count, const PMS_COUNT array_of_blocklengths[],
           const PMS_BYTES array_of_displacements[], const MPI_Datatype array_of_types[],
           MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_subarray,
          (int ndims, const PMS_COUNT array_of_sizes[], const PMS_COUNT array_of_subsizes[],
           const PMS_COUNT array_of_starts[], int order, MPI_Datatype oldtype,
           MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_darray,
          (int size, int rank, int ndims, const PMS_COUNT array_of_gsizes[],
           const int array_of_distribs[], const int array_of_dargs[], const int array_of_psizes[],
           int order, MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_LARGE(int, Type_create_resized,
          (MPI_Datatype oldtype, PMS_BYTES lb, PMS_BYTES extent, MPI_Datatype* newtype));
PMS_CALL(int, Type_dup, (MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_integer, (int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_real, (int p, int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_complex, (int p, int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_match_size, (int typeclass, int size, MPI_Datatype* datatype));
PMS_CALL(int, Type_commit, (MPI_Datatype * datatype));
PMS_CALL(int, Type_free, (MPI_Datatype * datatype));
PMS_LARGE(int, Type_size, (MPI_Datatype datatype, PMS_COUNT* size));
PMS_CALL(int, Type_size_x, (MPI_Datatype datatype, MPI_Count* size));
PMS_LARGE(int, Type_get_extent, (MPI_Datatype datatype, PMS_BYTES* lb, PMS_BYTES* extent));
PMS_LARGE(int, Type_get_true_extent,
          (MPI_Datatype datatype, PMS_BYTES* true_lb, PMS_BYTES* true_extent));
PMS_CALL(int, Type_get_extent_x, (MPI_Datatype datatype, MPI_Count* lb, MPI_Count* extent));
PMS_CALL(int, Type_get_true_extent_x,
         (MPI_Datatype datatype, MPI_Count* true_lb, MPI_Count* true_extent));
PMS_CALL(int, Type_get_envelope,
         (MPI_Datatype datatype, int* num_integers, int* num_addresses, int* num_datatypes,
          int* combiner));
PMS_CALL(int, Type_get_contents,
         (MPI_Datatype datatype, int max_integers, int max_addresses, int max_datatypes,
          int array_of_integers[], MPI_Aint array_of_addresses[],
          MPI_Datatype array_of_datatypes[]));
PMS_CALL(int, Get_address, (const void* location, MPI_Aint* address));
PMS_LARGE(int, Pack,
          (const void* inbuf, PMS_COUNT incount, MPI_Datatype datatype, void* outbuf,
           PMS_COUNT outsize, PMS_COUNT* position, MPI_Comm comm));
PMS_LARGE(int, Unpack,
          (const void* inbuf, PMS_COUNT insize, PMS_COUNT* position, void* outbuf,
           PMS_COUNT outcount, MPI_Datatype datatype, MPI_Comm comm));
PMS_LARGE(int, Pack_size,
          (PMS_COUNT incount, MPI_Datatype datatype, MPI_Comm comm, PMS_COUNT* size));
PMS_LARGE(int, Pack_external,
          (const char datarep[], const void* inbuf, PMS_COUNT incount, MPI_Datatype datatype,
           void* outbuf, PMS_BYTES outsize, PMS_BYTES* position));
PMS_LARGE(int, Unpack_external,
          (const char datarep[], const void* inbuf, PMS_BYTES insize, PMS_BYTES* position,
           void* outbuf, PMS_COUNT outcount, MPI_Datatype datatype));
PMS_LARGE(int, Pack_external_size,
          (const char datarep[], PMS_COUNT incount, MPI_Datatype datatype, PMS_BYTES* size));

/* Collectives */

PMS_CALL(int, Barrier, (MPI_Comm comm));
PMS_LARGE(int, Bcast,
          (void* buffer, PMS_COUNT count, MPI_Datatype datatype, int root, MPI_Comm comm));
PMS_LARGE(int, Gather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm));
PMS_LARGE(int, Scatter,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm));
PMS_LARGE(int, Gatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype, int root,
           MPI_Comm comm));
PMS_LARGE(int, Scatterv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP displs[],
           MPI_Datatype sendtype, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype recvtype,
           int root, MPI_Comm comm));
PMS_LARGE(int, Allgather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Alltoall,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Neighbor_allgather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Neighbor_alltoall,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Allgatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm));
PMS_LARGE(int, Neighbor_allgatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm));
PMS_LARGE(int, Alltoallv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Neighbor_alltoallv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm));
PMS_LARGE(int, Alltoallw,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm));
PMS_LARGE(int, Neighbor_alltoallw,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const MPI_Aint sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const MPI_Aint rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm));
PMS_LARGE(int, Reduce,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           int root, MPI_Comm comm));
PMS_LARGE(int, Allreduce,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm));
PMS_LARGE(int, Reduce_scatter_block,
          (const void* sendbuf, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm));
PMS_LARGE(int, Scan,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm));
PMS_LARGE(int, Exscan,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm));
PMS_LARGE(int, Reduce_scatter,
          (const void* sendbuf, void* recvbuf, const PMS_COUNT recvcounts[], MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm));
PMS_CALL(int, Ibarrier, (MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ibcast,
          (void* buffer, PMS_COUNT count, MPI_Datatype datatype, int root, MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Igather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Iscatter,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Igatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype, int root,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iscatterv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP displs[],
           MPI_Datatype sendtype, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype recvtype,
           int root, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iallgather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ialltoall,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ineighbor_allgather,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ineighbor_alltoall,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iallgatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ineighbor_allgatherv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ialltoallv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ineighbor_alltoallv,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ialltoallw,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Ineighbor_alltoallw,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const MPI_Aint sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const MPI_Aint rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm,
           MPI_Request* request));
PMS_LARGE(int, Ireduce,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           int root, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iallreduce,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ireduce_scatter_block,
          (const void* sendbuf, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iscan,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Iexscan,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Ireduce_scatter,
          (const void* sendbuf, void* recvbuf, const PMS_COUNT recvcounts[], MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Op_create, (MPI_User_function * user_fn, int commute, MPI_Op* op));
PMS_CALL(int, Op_free, (MPI_Op * op));
PMS_CALL(int, Op_commutative, (MPI_Op op, int* commute));
PMS_LARGE(int, Reduce_local,
          (const void* inbuf, void* inoutbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op));

/* Groups */

PMS_CALL(int, Group_size, (MPI_Group group, int* size));
PMS_CALL(int, Group_rank, (MPI_Group group, int* rank));
PMS_CALL(int, Group_translate_ranks,
         (MPI_Group group1, int n, const int ranks1[], MPI_Group group2, int ranks2[]));
PMS_CALL(int, Group_compare, (MPI_Group group1, MPI_Group group2, int* result));
PMS_CALL(int, Group_union, (MPI_Group group1, MPI_Group group2, MPI_Group* newgroup));
PMS_CALL(int, Group_intersection, (MPI_Group group1, MPI_Group group2, MPI_Group* newgroup));
PMS_CALL(int, Group_difference, (MPI_Group group1, MPI_Group group2, MPI_Group* newgroup));
PMS_CALL(int, Group_incl, (MPI_Group group, int n, const int ranks[], MPI_Group* newgroup));
PMS_CALL(int, Group_excl, (MPI_Group group, int n, const int ranks[], MPI_Group* newgroup));
PMS_CALL(int, Group_range_incl, (MPI_Group group, int n, int ranges[][3], MPI_Group* newgroup));
PMS_CALL(int, Group_range_excl, (MPI_Group group, int n, int ranges[][3], MPI_Group* newgroup));
PMS_CALL(int, Group_free, (MPI_Group * group));

/* Communicators */

PMS_CALL(int, Comm_size, (MPI_Comm comm, int* size));
PMS_CALL(int, Comm_remote_size, (MPI_Comm comm, int* size));
PMS_CALL(int, Comm_rank, (MPI_Comm comm, int* rank));
PMS_CALL(int, Comm_group, (MPI_Comm comm, MPI_Group* group));
PMS_CALL(int, Comm_remote_group, (MPI_Comm comm, MPI_Group* group));
PMS_CALL(int, Comm_compare, (MPI_Comm comm1, MPI_Comm comm2, int* result));
PMS_CALL(int, Comm_dup, (MPI_Comm comm, MPI_Comm* newcomm));
PMS_CALL(int, Comm_dup_with_info, (MPI_Comm comm, MPI_Info info, MPI_Comm* newcomm));
PMS_CALL(int, Comm_idup, (MPI_Comm comm, MPI_Comm* newcomm, MPI_Request* request));
PMS_CALL(int, Comm_create, (MPI_Comm comm, MPI_Group group, MPI_Comm* newcomm));
PMS_CALL(int, Comm_create_group, (MPI_Comm comm, MPI_Group group, int tag, MPI_Comm* newcomm));
PMS_CALL(int, Comm_split, (MPI_Comm comm, int color, int key, MPI_Comm* newcomm));
PMS_CALL(int, Comm_split_type,
         (MPI_Comm comm, int split_type, int key, MPI_Info info, MPI_Comm* newcomm));
PMS_CALL(int, Comm_free, (MPI_Comm * comm));
PMS_CALL(int, Comm_set_info, (MPI_Comm comm, MPI_Info info));
PMS_CALL(int, Comm_get_info, (MPI_Comm comm, MPI_Info* info_used));
PMS_CALL(int, Comm_test_inter, (MPI_Comm comm, int* flag));
PMS_CALL(int, Intercomm_create,
         (MPI_Comm local_comm, int local_leader, MPI_Comm peer_comm, int remote_leader, int tag,
          MPI_Comm* newintercomm));
PMS_CALL(int, Intercomm_merge, (MPI_Comm intercomm, int high, MPI_Comm* newintracomm));

/* Topologies */

PMS_CALL(int, Dims_create, (int nnodes, int ndims, int dims[]));
PMS_CALL(int, Cart_create,
         (MPI_Comm comm_old, int ndims, const int dims[], const int periods[], int reorder,
          MPI_Comm* comm_cart));
PMS_CALL(int, Cart_map,
         (MPI_Comm comm, int ndims, const int dims[], const int periods[], int* newrank));
PMS_CALL(int, Cart_sub, (MPI_Comm comm, const int remain_dims[], MPI_Comm* newcomm));
PMS_CALL(int, Cartdim_get, (MPI_Comm comm, int* ndims));
PMS_CALL(int, Cart_get, (MPI_Comm comm, int maxdims, int dims[], int periods[], int coords[]));
PMS_CALL(int, Cart_rank, (MPI_Comm comm, const int coords[], int* rank));
PMS_CALL(int, Cart_coords, (MPI_Comm comm, int rank, int maxdims, int coords[]));
PMS_CALL(int, Cart_shift,
         (MPI_Comm comm, int direction, int disp, int* rank_source, int* rank_dest));
PMS_CALL(int, Topo_test, (MPI_Comm comm, int* status));
PMS_CALL(int, Graph_create,
         (MPI_Comm comm_old, int nnodes, const int index[], const int edges[], int reorder,
          MPI_Comm* comm_graph));
PMS_CALL(int, Graph_map,
         (MPI_Comm comm, int nnodes, const int index[], const int edges[], int* newrank));
PMS_CALL(int, Graphdims_get, (MPI_Comm comm, int* nnodes, int* nedges));
PMS_CALL(int, Graph_get, (MPI_Comm comm, int maxindex, int maxedges, int index[], int edges[]));
PMS_CALL(int, Graph_neighbors_count, (MPI_Comm comm, int rank, int* nneighbors));
PMS_CALL(int, Graph_neighbors, (MPI_Comm comm, int rank, int maxneighbors, int neighbors[]));
PMS_CALL(int, Dist_graph_create,
         (MPI_Comm comm_old, int n, const int sources[], const int degrees[],
          const int destinations[], const int weights[], MPI_Info info, int reorder,
          MPI_Comm* comm_dist_graph));
PMS_CALL(int, Dist_graph_create_adjacent,
         (MPI_Comm comm_old, int indegree, const int sources[], const int sourceweights[],
          int outdegree, const int destinations[], const int destweights[], MPI_Info info,
          int reorder, MPI_Comm* comm_dist_graph));
PMS_CALL(int, Dist_graph_neighbors_count,
         (MPI_Comm comm, int* indegree, int* outdegree, int* weighted));
PMS_CALL(int, Dist_graph_neighbors,
         (MPI_Comm comm, int maxindegree, int sources[], int sourceweights[], int maxoutdegree,
          int destinations[], int destweights[]));

/* Attributes and names */

PMS_CALL(int, Comm_create_keyval,
         (MPI_Comm_copy_attr_function * comm_copy_attr_fn,
          MPI_Comm_delete_attr_function* comm_delete_attr_fn, int* comm_keyval, void* extra_state));
PMS_CALL(int, Comm_free_keyval, (int* comm_keyval));
PMS_CALL(int, Comm_set_attr, (MPI_Comm comm, int comm_keyval, void* attribute_val));
PMS_CALL(int, Comm_get_attr, (MPI_Comm comm, int comm_keyval, void* attribute_val, int* flag));
PMS_CALL(int, Comm_delete_attr, (MPI_Comm comm, int comm_keyval));
PMS_CALL(int, Comm_set_name, (MPI_Comm comm, const char* comm_name));
PMS_CALL(int, Comm_get_name, (MPI_Comm comm, char* comm_name, int* resultlen));
PMS_CALL(int, Type_create_keyval,
         (MPI_Type_copy_attr_function * type_copy_attr_fn,
          MPI_Type_delete_attr_function* type_delete_attr_fn, int* type_keyval, void* extra_state));
PMS_CALL(int, Type_free_keyval, (int* type_keyval));
PMS_CALL(int, Type_set_attr, (MPI_Datatype datatype, int type_keyval, void* attribute_val));
PMS_CALL(int, Type_get_attr,
         (MPI_Datatype datatype, int type_keyval, void* attribute_val, int* flag));
PMS_CALL(int, Type_delete_attr, (MPI_Datatype datatype, int type_keyval));
PMS_CALL(int, Type_set_name, (MPI_Datatype datatype, const char* type_name));
PMS_CALL(int, Type_get_name, (MPI_Datatype datatype, char* type_name, int* resultlen));
PMS_CALL(int, Win_create_keyval,
         (MPI_Win_copy_attr_function * win_copy_attr_fn,
          MPI_Win_delete_attr_function* win_delete_attr_fn, int* win_keyval, void* extra_state));
PMS_CALL(int, Win_free_keyval, (int* win_keyval));
PMS_CALL(int, Win_set_attr, (MPI_Win win, int win_keyval, void* attribute_val));
PMS_CALL(int, Win_get_attr, (MPI_Win win, int win_keyval, void* attribute_val, int* flag));
PMS_CALL(int, Win_delete_attr, (MPI_Win win, int win_keyval));
PMS_CALL(int, Win_set_name, (MPI_Win win, const char* win_name));
PMS_CALL(int, Win_get_name, (MPI_Win win, char* win_name, int* resultlen));

/* Errors */

PMS_CALL(int, Comm_create_errhandler,
         (MPI_Comm_errhandler_function * comm_errhandler_fn, MPI_Errhandler* errhandler));
PMS_CALL(int, Comm_set_errhandler, (MPI_Comm comm, MPI_Errhandler errhandler));
PMS_CALL(int, Comm_get_errhandler, (MPI_Comm comm, MPI_Errhandler* errhandler));
PMS_CALL(int, Comm_call_errhandler, (MPI_Comm comm, int errorcode));
PMS_CALL(int, File_create_errhandler,
         (MPI_File_errhandler_function * file_errhandler_fn, MPI_Errhandler* errhandler));
PMS_CALL(int, File_set_errhandler, (MPI_File file, MPI_Errhandler errhandler));
PMS_CALL(int, File_get_errhandler, (MPI_File file, MPI_Errhandler* errhandler));
PMS_CALL(int, File_call_errhandler, (MPI_File fh, int errorcode));
PMS_CALL(int, Win_create_errhandler,
         (MPI_Win_errhandler_function * win_errhandler_fn, MPI_Errhandler* errhandler));
PMS_CALL(int, Win_set_errhandler, (MPI_Win win, MPI_Errhandler errhandler));
PMS_CALL(int, Win_get_errhandler, (MPI_Win win, MPI_Errhandler* errhandler));
PMS_CALL(int, Win_call_errhandler, (MPI_Win win, int errorcode));
PMS_CALL(int, Errhandler_free, (MPI_Errhandler * errhandler));
PMS_CALL(int, Error_class, (int errorcode, int* errorclass));
PMS_CALL(int, Error_string, (int errorcode, char* string, int* resultlen));
PMS_CALL(int, Add_error_class, (int* errorclass));
PMS_CALL(int, Add_error_code, (int errorclass, int* errorcode));
PMS_CALL(int, Add_error_string, (int errorcode, const char* string));

/* Info objects */

PMS_CALL(int, Info_create, (MPI_Info * info));
PMS_CALL(int, Info_dup, (MPI_Info info, MPI_Info* newinfo));
PMS_CALL(int, Info_free, (MPI_Info * info));
PMS_CALL(int, Info_set, (MPI_Info info, const char* key, const char* value));
PMS_CALL(int, Info_delete, (MPI_Info info, const char* key));
PMS_CALL(int, Info_get, (MPI_Info info, const char* key, int valuelen, char* value, int* flag));
PMS_CALL(int, Info_get_valuelen, (MPI_Info info, const char* key, int* valuelen, int* flag));
PMS_CALL(int, Info_get_nkeys, (MPI_Info info, int* nkeys));
PMS_CALL(int, Info_get_nthkey, (MPI_Info info, int n, char* key));

/* Handles in Fortran */

#ifdef PMS_WITH_OLD_CALLS
PMS_CALL(MPI_Fint, Comm_c2f, (MPI_Comm handle));
PMS_CALL(MPI_Comm, Comm_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Type_c2f, (MPI_Datatype handle));
PMS_CALL(MPI_Datatype, Type_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Group_c2f, (MPI_Group handle));
PMS_CALL(MPI_Group, Group_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Op_c2f, (MPI_Op handle));
PMS_CALL(MPI_Op, Op_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Request_c2f, (MPI_Request handle));
PMS_CALL(MPI_Request, Request_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Message_c2f, (MPI_Message handle));
PMS_CALL(MPI_Message, Message_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Errhandler_c2f, (MPI_Errhandler handle));
PMS_CALL(MPI_Errhandler, Errhandler_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Info_c2f, (MPI_Info handle));
PMS_CALL(MPI_Info, Info_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, File_c2f, (MPI_File handle));
PMS_CALL(MPI_File, File_f2c, (MPI_Fint number));
PMS_CALL(MPI_Fint, Win_c2f, (MPI_Win handle));
PMS_CALL(MPI_Win, Win_f2c, (MPI_Fint number));
PMS_CALL(int, Status_c2f, (const MPI_Status* status, MPI_Fint* numbers));
PMS_CALL(int, Status_f2c, (const MPI_Fint* numbers, MPI_Status* status));
#endif

/* Files */

PMS_CALL(int, File_open,
         (MPI_Comm comm, const char* filename, int amode, MPI_Info info, MPI_File* fh));
PMS_CALL(int, File_close, (MPI_File * fh));
PMS_CALL(int, File_delete, (const char* filename, MPI_Info info));
PMS_CALL(int, File_sync, (MPI_File fh));
PMS_CALL(int, File_set_size, (MPI_File fh, MPI_Offset size));
PMS_CALL(int, File_preallocate, (MPI_File fh, MPI_Offset size));
PMS_CALL(int, File_get_size, (MPI_File fh, MPI_Offset* size));
PMS_CALL(int, File_get_group, (MPI_File fh, MPI_Group* group));
PMS_CALL(int, File_get_amode, (MPI_File fh, int* amode));
PMS_CALL(int, File_set_info, (MPI_File fh, MPI_Info info));
PMS_CALL(int, File_get_info, (MPI_File fh, MPI_Info* info_used));
PMS_CALL(int, File_set_atomicity, (MPI_File fh, int flag));
PMS_CALL(int, File_get_atomicity, (MPI_File fh, int* flag));
PMS_CALL(int, File_set_view,
         (MPI_File fh, MPI_Offset disp, MPI_Datatype etype, MPI_Datatype filetype,
          const char* datarep, MPI_Info info));
PMS_CALL(int, File_get_view,
         (MPI_File fh, MPI_Offset* disp, MPI_Datatype* etype, MPI_Datatype* filetype,
          char* datarep));
PMS_CALL(int, File_seek, (MPI_File fh, MPI_Offset offset, int whence));
PMS_CALL(int, File_seek_shared, (MPI_File fh, MPI_Offset offset, int whence));
PMS_CALL(int, File_get_position, (MPI_File fh, MPI_Offset* offset));
PMS_CALL(int, File_get_position_shared, (MPI_File fh, MPI_Offset* offset));
PMS_CALL(int, File_get_byte_offset, (MPI_File fh, MPI_Offset offset, MPI_Offset* disp));
PMS_LARGE(int, File_get_type_extent, (MPI_File fh, MPI_Datatype datatype, PMS_BYTES* extent));
PMS_LARGE(int, File_read,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Status* status));
PMS_LARGE(int, File_read_all,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Status* status));
PMS_LARGE(int, File_read_shared,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Status* status));
PMS_LARGE(int, File_read_ordered,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Status* status));
PMS_LARGE(int, File_read_at,
          (MPI_File fh, MPI_Offset offset, void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_read_at_all,
          (MPI_File fh, MPI_Offset offset, void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_iread,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Request* request));
PMS_LARGE(int, File_iread_all,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Request* request));
PMS_LARGE(int, File_iread_shared,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype, MPI_Request* request));
PMS_LARGE(int, File_iread_at,
          (MPI_File fh, MPI_Offset offset, void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_iread_at_all,
          (MPI_File fh, MPI_Offset offset, void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_read_all_begin,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype));
PMS_LARGE(int, File_read_ordered_begin,
          (MPI_File fh, void* buf, PMS_COUNT count, MPI_Datatype datatype));
PMS_LARGE(int, File_read_at_all_begin,
          (MPI_File fh, MPI_Offset offset, void* buf, PMS_COUNT count, MPI_Datatype datatype));
PMS_CALL(int, File_read_all_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_CALL(int, File_read_ordered_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_CALL(int, File_read_at_all_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_LARGE(int, File_write,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_write_all,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_write_shared,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_write_ordered,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_write_at,
          (MPI_File fh, MPI_Offset offset, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_write_at_all,
          (MPI_File fh, MPI_Offset offset, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Status* status));
PMS_LARGE(int, File_iwrite,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_iwrite_all,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_iwrite_shared,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_iwrite_at,
          (MPI_File fh, MPI_Offset offset, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_iwrite_at_all,
          (MPI_File fh, MPI_Offset offset, const void* buf, PMS_COUNT count, MPI_Datatype datatype,
           MPI_Request* request));
PMS_LARGE(int, File_write_all_begin,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype));
PMS_LARGE(int, File_write_ordered_begin,
          (MPI_File fh, const void* buf, PMS_COUNT count, MPI_Datatype datatype));
PMS_LARGE(int, File_write_at_all_begin,
          (MPI_File fh, MPI_Offset offset, const void* buf, PMS_COUNT count,
           MPI_Datatype datatype));
PMS_CALL(int, File_write_all_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, File_write_ordered_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, File_write_at_all_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, Register_datarep,
         (const char* datarep, MPI_Datarep_conversion_function* read_conversion_fn,
          MPI_Datarep_conversion_function* write_conversion_fn,
          MPI_Datarep_extent_function* dtype_file_extent_fn, void* extra_state));

/* One-sided windows */

PMS_LARGE(int, Win_create,
          (void* base, MPI_Aint size, PMS_DISP disp_unit, MPI_Info info, MPI_Comm comm,
           MPI_Win* win));
PMS_LARGE(int, Win_allocate,
          (MPI_Aint size, PMS_DISP disp_unit, MPI_Info info, MPI_Comm comm, void* baseptr,
           MPI_Win* win));
PMS_LARGE(int, Win_allocate_shared,
          (MPI_Aint size, PMS_DISP disp_unit, MPI_Info info, MPI_Comm comm, void* baseptr,
           MPI_Win* win));
PMS_CALL(int, Win_create_dynamic, (MPI_Info info, MPI_Comm comm, MPI_Win* win));
PMS_LARGE(int, Win_shared_query,
          (MPI_Win win, int rank, MPI_Aint* size, PMS_DISP* disp_unit, void* baseptr));
PMS_CALL(int, Win_attach, (MPI_Win win, void* base, MPI_Aint size));
PMS_CALL(int, Win_detach, (MPI_Win win, const void* base));
PMS_CALL(int, Win_free, (MPI_Win * win));
PMS_CALL(int, Win_get_group, (MPI_Win win, MPI_Group* group));
PMS_CALL(int, Win_set_info, (MPI_Win win, MPI_Info info));
PMS_CALL(int, Win_get_info, (MPI_Win win, MPI_Info* info_used));
PMS_CALL(int, Win_fence, (int assert, MPI_Win win));
PMS_CALL(int, Win_lock_all, (int assert, MPI_Win win));
PMS_CALL(int, Win_start, (MPI_Group group, int assert, MPI_Win win));
PMS_CALL(int, Win_post, (MPI_Group group, int assert, MPI_Win win));
PMS_CALL(int, Win_complete, (MPI_Win win));
PMS_CALL(int, Win_wait, (MPI_Win win));
PMS_CALL(int, Win_unlock_all, (MPI_Win win));
PMS_CALL(int, Win_flush_all, (MPI_Win win));
PMS_CALL(int, Win_flush_local_all, (MPI_Win win));
PMS_CALL(int, Win_sync, (MPI_Win win));
PMS_CALL(int, Win_test, (MPI_Win win, int* flag));
PMS_CALL(int, Win_lock, (int lock_type, int rank, int assert, MPI_Win win));
PMS_CALL(int, Win_unlock, (int rank, MPI_Win win));
PMS_CALL(int, Win_flush, (int rank, MPI_Win win));
PMS_CALL(int, Win_flush_local, (int rank, MPI_Win win));
PMS_LARGE(int, Put,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           int target_rank, MPI_Aint target_disp, PMS_COUNT target_count,
           MPI_Datatype target_datatype, MPI_Win win));
PMS_LARGE(int, Rput,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           int target_rank, MPI_Aint target_disp, PMS_COUNT target_count,
           MPI_Datatype target_datatype, MPI_Win win, MPI_Request* request));
PMS_LARGE(int, Get,
          (void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype, int target_rank,
           MPI_Aint target_disp, PMS_COUNT target_count, MPI_Datatype target_datatype,
           MPI_Win win));
PMS_LARGE(int, Rget,
          (void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype, int target_rank,
           MPI_Aint target_disp, PMS_COUNT target_count, MPI_Datatype target_datatype, MPI_Win win,
           MPI_Request* request));
PMS_LARGE(int, Accumulate,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           int target_rank, MPI_Aint target_disp, PMS_COUNT target_count,
           MPI_Datatype target_datatype, MPI_Op op, MPI_Win win));
PMS_LARGE(int, Raccumulate,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           int target_rank, MPI_Aint target_disp, PMS_COUNT target_count,
           MPI_Datatype target_datatype, MPI_Op op, MPI_Win win, MPI_Request* request));
PMS_LARGE(int, Get_accumulate,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           void* result_addr, PMS_COUNT result_count, MPI_Datatype result_datatype, int target_rank,
           MPI_Aint target_disp, PMS_COUNT target_count, MPI_Datatype target_datatype, MPI_Op op,
           MPI_Win win));
PMS_LARGE(int, Rget_accumulate,
          (const void* origin_addr, PMS_COUNT origin_count, MPI_Datatype origin_datatype,
           void* result_addr, PMS_COUNT result_count, MPI_Datatype result_datatype, int target_rank,
           MPI_Aint target_disp, PMS_COUNT target_count, MPI_Datatype target_datatype, MPI_Op op,
           MPI_Win win, MPI_Request* request));
PMS_CALL(int, Fetch_and_op,
         (const void* origin_addr, void* result_addr, MPI_Datatype datatype, int target_rank,
          MPI_Aint target_disp, MPI_Op op, MPI_Win win));
PMS_CALL(int, Compare_and_swap,
         (const void* origin_addr, const void* compare_addr, void* result_addr,
          MPI_Datatype datatype, int target_rank, MPI_Aint target_disp, MPI_Win win));

/* Dynamic processes */

PMS_CALL(int, Comm_spawn,
         (const char* command, char* argv[], int maxprocs, MPI_Info info, int root, MPI_Comm comm,
          MPI_Comm* intercomm, int array_of_errcodes[]));
PMS_CALL(int, Comm_spawn_multiple,
         (int count, char* array_of_commands[], char** array_of_argv[],
          const int array_of_maxprocs[], const MPI_Info array_of_info[], int root, MPI_Comm comm,
          MPI_Comm* intercomm, int array_of_errcodes[]));
PMS_CALL(int, Comm_get_parent, (MPI_Comm * parent));
PMS_CALL(int, Comm_accept,
         (const char* port_name, MPI_Info info, int root, MPI_Comm comm, MPI_Comm* newcomm));
PMS_CALL(int, Comm_connect,
         (const char* port_name, MPI_Info info, int root, MPI_Comm comm, MPI_Comm* newcomm));
PMS_CALL(int, Comm_join, (int fd, MPI_Comm* intercomm));
PMS_CALL(int, Comm_disconnect, (MPI_Comm * comm));
PMS_CALL(int, Open_port, (MPI_Info info, char* port_name));
PMS_CALL(int, Close_port, (const char* port_name));
PMS_CALL(int, Publish_name, (const char* service_name, MPI_Info info, const char* port_name));
PMS_CALL(int, Unpublish_name, (const char* service_name, MPI_Info info, const char* port_name));
PMS_CALL(int, Lookup_name, (const char* service_name, MPI_Info info, char* port_name));

/* The tool interface */

PMS_CALL(int, T_init_thread, (int required, int* provided));
PMS_CALL(int, T_finalize, (void));
PMS_CALL(int, T_enum_get_info, (MPI_T_enum choices, int* count, char* name, int* name_length));
PMS_CALL(int, T_enum_get_item,
         (MPI_T_enum choices, int number, int* value, char* name, int* name_length));
PMS_CALL(int, T_cvar_get_num, (int* count));
PMS_CALL(int, T_pvar_get_num, (int* count));
PMS_CALL(int, T_category_get_num, (int* count));
PMS_CALL(int, T_cvar_get_index, (const char* name, int* number));
PMS_CALL(int, T_category_get_index, (const char* name, int* number));
PMS_CALL(int, T_cvar_get_info,
         (int number, char* name, int* name_length, int* verbosity, MPI_Datatype* type,
          MPI_T_enum* choices, char* description, int* description_length, int* binding,
          int* scope));
PMS_CALL(int, T_cvar_handle_alloc,
         (int number, void* object, MPI_T_cvar_handle* handle, int* count));
PMS_CALL(int, T_cvar_handle_free, (MPI_T_cvar_handle * handle));
PMS_CALL(int, T_cvar_read, (MPI_T_cvar_handle handle, void* value));
PMS_CALL(int, T_cvar_write, (MPI_T_cvar_handle handle, const void* value));
PMS_CALL(int, T_pvar_get_index, (const char* name, int kind, int* number));
PMS_CALL(int, T_pvar_get_info,
         (int number, char* name, int* name_length, int* verbosity, int* kind, MPI_Datatype* type,
          MPI_T_enum* choices, char* description, int* description_length, int* binding,
          int* read_only, int* continuous, int* atomic));
PMS_CALL(int, T_pvar_session_create, (MPI_T_pvar_session * session));
PMS_CALL(int, T_pvar_session_free, (MPI_T_pvar_session * session));
PMS_CALL(int, T_pvar_handle_alloc,
         (MPI_T_pvar_session session, int number, void* object, MPI_T_pvar_handle* handle,
          int* count));
PMS_CALL(int, T_pvar_handle_free, (MPI_T_pvar_session session, MPI_T_pvar_handle* handle));
PMS_CALL(int, T_pvar_start, (MPI_T_pvar_session session, MPI_T_pvar_handle handle));
PMS_CALL(int, T_pvar_stop, (MPI_T_pvar_session session, MPI_T_pvar_handle handle));
PMS_CALL(int, T_pvar_reset, (MPI_T_pvar_session session, MPI_T_pvar_handle handle));
PMS_CALL(int, T_pvar_read, (MPI_T_pvar_session session, MPI_T_pvar_handle handle, void* value));
PMS_CALL(int, T_pvar_readreset,
         (MPI_T_pvar_session session, MPI_T_pvar_handle handle, void* value));
PMS_CALL(int, T_pvar_write,
         (MPI_T_pvar_session session, MPI_T_pvar_handle handle, const void* value));
PMS_CALL(int, T_category_get_info,
         (int number, char* name, int* name_length, char* description, int* description_length,
          int* cvars, int* pvars, int* categories));
PMS_CALL(int, T_category_get_cvars, (int number, int most, int members[]));
PMS_CALL(int, T_category_get_pvars, (int number, int most, int members[]));
PMS_CALL(int, T_category_get_categories, (int number, int most, int members[]));
PMS_CALL(int, T_category_changed, (int* stamp));

/* MPI-1 names that later standards deprecated or removed. Lattice codes still use them. */

PMS_CALL(int, Keyval_create,
         (MPI_Copy_function * copy_fn, MPI_Delete_function* delete_fn, int* keyval,
          void* extra_state));
PMS_CALL(int, Keyval_free, (int* keyval));
PMS_CALL(int, Attr_put, (MPI_Comm comm, int keyval, void* attribute_val));
PMS_CALL(int, Attr_get, (MPI_Comm comm, int keyval, void* attribute_val, int* flag));
PMS_CALL(int, Attr_delete, (MPI_Comm comm, int keyval));
#ifdef PMS_WITH_OLD_CALLS
PMS_CALL(int, Errhandler_create, (MPI_Handler_function * function, MPI_Errhandler* errhandler));
PMS_CALL(int, Errhandler_set, (MPI_Comm comm, MPI_Errhandler errhandler));
PMS_CALL(int, Errhandler_get, (MPI_Comm comm, MPI_Errhandler* errhandler));
PMS_CALL(int, Address, (void* location, MPI_Aint* address));
PMS_CALL(int, Type_hvector,
         (int count, int blocklength, MPI_Aint stride, MPI_Datatype oldtype,
          MPI_Datatype* newtype));
PMS_CALL(int, Type_hindexed,
         (int count, int array_of_blocklengths[], MPI_Aint array_of_displacements[],
          MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_struct,
         (int count, int array_of_blocklengths[], MPI_Aint array_of_displacements[],
          MPI_Datatype array_of_types[], MPI_Datatype* newtype));
PMS_CALL(int, Type_extent, (MPI_Datatype datatype, MPI_Aint* extent));
PMS_CALL(int, Type_lb, (MPI_Datatype datatype, MPI_Aint* displacement));
PMS_CALL(int, Type_ub, (MPI_Datatype datatype, MPI_Aint* displacement));
#endif

/* MPI-4: messages, buffers and requests */

PMS_LARGE(int, Isendrecv,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, int dest, int sendtag,
           void* recvbuf, PMS_COUNT recvcount, MPI_Datatype recvtype, int source, int recvtag,
           MPI_Comm comm, MPI_Request* request));
PMS_LARGE(int, Isendrecv_replace,
          (void* buf, PMS_COUNT count, MPI_Datatype datatype, int dest, int sendtag, int source,
           int recvtag, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Buffer_flush, (void));
PMS_CALL(int, Buffer_iflush, (MPI_Request * request));
PMS_LARGE(int, Comm_attach_buffer, (MPI_Comm comm, void* buffer, PMS_COUNT size));
PMS_LARGE(int, Comm_detach_buffer, (MPI_Comm comm, void* buffer_addr, PMS_COUNT* size));
PMS_CALL(int, Comm_flush_buffer, (MPI_Comm comm));
PMS_CALL(int, Comm_iflush_buffer, (MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Request_get_status_all,
         (int count, const MPI_Request array_of_requests[], int* flag,
          MPI_Status array_of_statuses[]));
PMS_CALL(int, Request_get_status_any,
         (int count, const MPI_Request array_of_requests[], int* index, int* flag,
          MPI_Status* status));
PMS_CALL(int, Request_get_status_some,
         (int incount, const MPI_Request array_of_requests[], int* outcount, int array_of_indices[],
          MPI_Status array_of_statuses[]));
PMS_CALL(int, Status_get_source, (const MPI_Status* status, int* source));
PMS_CALL(int, Status_set_source, (MPI_Status * status, int source));
PMS_CALL(int, Status_get_tag, (const MPI_Status* status, int* tag));
PMS_CALL(int, Status_set_tag, (MPI_Status * status, int tag));
PMS_CALL(int, Status_get_error, (const MPI_Status* status, int* err));
PMS_CALL(int, Status_set_error, (MPI_Status * status, int err));

/* MPI-4: datatypes and operators */

PMS_CALL(int, Type_get_envelope_c,
         (MPI_Datatype datatype, MPI_Count* num_integers, MPI_Count* num_addresses,
          MPI_Count* num_large_counts, MPI_Count* num_datatypes, int* combiner));
PMS_CALL(int, Type_get_contents_c,
         (MPI_Datatype datatype, MPI_Count max_integers, MPI_Count max_addresses,
          MPI_Count max_large_counts, MPI_Count max_datatypes, int array_of_integers[],
          MPI_Aint array_of_addresses[], MPI_Count array_of_large_counts[],
          MPI_Datatype array_of_datatypes[]));
PMS_CALL(int, Type_get_value_index,
         (MPI_Datatype value_type, MPI_Datatype index_type, MPI_Datatype* pair_type));
PMS_CALL(MPI_Aint, Aint_add, (MPI_Aint base, MPI_Aint disp));
PMS_CALL(MPI_Aint, Aint_diff, (MPI_Aint addr1, MPI_Aint addr2));
PMS_CALL(int, Op_create_c, (MPI_User_function_c * user_fn, int commute, MPI_Op* op));
PMS_CALL(int, Register_datarep_c,
         (const char* datarep, MPI_Datarep_conversion_function_c* read_conversion_fn,
          MPI_Datarep_conversion_function_c* write_conversion_fn,
          MPI_Datarep_extent_function* dtype_file_extent_fn, void* extra_state));

/* MPI-4: communicators, info objects and errors */

PMS_CALL(int, Comm_idup_with_info,
         (MPI_Comm comm, MPI_Info info, MPI_Comm* newcomm, MPI_Request* request));
PMS_CALL(int, Get_hw_resource_info, (MPI_Info * hw_info));
PMS_CALL(int, Info_create_env, (int argc, char* argv[], MPI_Info* info));
PMS_CALL(int, Info_get_string,
         (MPI_Info info, const char* key, int* buflen, char* value, int* flag));
PMS_CALL(int, Remove_error_class, (int errorclass));
PMS_CALL(int, Remove_error_code, (int errorcode));
PMS_CALL(int, Remove_error_string, (int errorcode));

/* MPI-4: persistent collectives */

PMS_CALL(int, Barrier_init, (MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Bcast_init,
          (void* buffer, PMS_COUNT count, MPI_Datatype datatype, int root, MPI_Comm comm,
           MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Gather_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Scatter_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Gatherv_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype, int root,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Scatterv_init,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP displs[],
           MPI_Datatype sendtype, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype recvtype,
           int root, MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Allgather_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Alltoall_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Allgatherv_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Alltoallv_init,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Alltoallw_init,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Neighbor_allgather_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Neighbor_alltoall_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           PMS_COUNT recvcount, MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Neighbor_allgatherv_init,
          (const void* sendbuf, PMS_COUNT sendcount, MPI_Datatype sendtype, void* recvbuf,
           const PMS_COUNT recvcounts[], const PMS_DISP displs[], MPI_Datatype recvtype,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Neighbor_alltoallv_init,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const PMS_DISP sdispls[],
           MPI_Datatype sendtype, void* recvbuf, const PMS_COUNT recvcounts[],
           const PMS_DISP rdispls[], MPI_Datatype recvtype, MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Neighbor_alltoallw_init,
          (const void* sendbuf, const PMS_COUNT sendcounts[], const MPI_Aint sdispls[],
           const MPI_Datatype sendtypes[], void* recvbuf, const PMS_COUNT recvcounts[],
           const MPI_Aint rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm, MPI_Info info,
           MPI_Request* request));
PMS_LARGE(int, Reduce_init,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           int root, MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Allreduce_init,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Reduce_scatter_block_init,
          (const void* sendbuf, void* recvbuf, PMS_COUNT recvcount, MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Reduce_scatter_init,
          (const void* sendbuf, void* recvbuf, const PMS_COUNT recvcounts[], MPI_Datatype datatype,
           MPI_Op op, MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Scan_init,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_LARGE(int, Exscan_init,
          (const void* sendbuf, void* recvbuf, PMS_COUNT count, MPI_Datatype datatype, MPI_Op op,
           MPI_Comm comm, MPI_Info info, MPI_Request* request));

/* MPI-4: partitioned messages */

PMS_CALL(int, Psend_init,
         (const void* buf, int partitions, MPI_Count count, MPI_Datatype datatype, int dest,
          int tag, MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_CALL(int, Precv_init,
         (void* buf, int partitions, MPI_Count count, MPI_Datatype datatype, int source, int tag,
          MPI_Comm comm, MPI_Info info, MPI_Request* request));
PMS_CALL(int, Pready, (int partition, MPI_Request request));
PMS_CALL(int, Pready_range, (int partition_low, int partition_high, MPI_Request request));
PMS_CALL(int, Pready_list, (int length, const int array_of_partitions[], MPI_Request request));
PMS_CALL(int, Parrived, (MPI_Request request, int partition, int* flag));

/* MPI-4: sessions */

PMS_CALL(int, Session_init, (MPI_Info info, MPI_Errhandler errhandler, MPI_Session* session));
PMS_CALL(int, Session_finalize, (MPI_Session * session));
PMS_CALL(int, Session_get_info, (MPI_Session session, MPI_Info* info_used));
PMS_CALL(int, Session_get_num_psets, (MPI_Session session, MPI_Info info, int* npset_names));
PMS_CALL(int, Session_get_nth_pset,
         (MPI_Session session, MPI_Info info, int n, int* pset_len, char* pset_name));
PMS_CALL(int, Session_get_pset_info, (MPI_Session session, const char* pset_name, MPI_Info* info));
PMS_CALL(int, Session_create_errhandler,
         (MPI_Session_errhandler_function * session_errhandler_fn, MPI_Errhandler* errhandler));
PMS_CALL(int, Session_set_errhandler, (MPI_Session session, MPI_Errhandler errhandler));
PMS_CALL(int, Session_get_errhandler, (MPI_Session session, MPI_Errhandler* errhandler));
PMS_CALL(int, Session_call_errhandler, (MPI_Session session, int errorcode));
PMS_LARGE(int, Session_attach_buffer, (MPI_Session session, void* buffer, PMS_COUNT size));
PMS_LARGE(int, Session_detach_buffer, (MPI_Session session, void* buffer_addr, PMS_COUNT* size));
PMS_CALL(int, Session_flush_buffer, (MPI_Session session));
PMS_CALL(int, Session_iflush_buffer, (MPI_Session session, MPI_Request* request));
PMS_CALL(int, Group_from_session_pset,
         (MPI_Session session, const char* pset_name, MPI_Group* newgroup));
PMS_CALL(int, Comm_create_from_group,
         (MPI_Group group, const char* stringtag, MPI_Info info, MPI_Errhandler errhandler,
          MPI_Comm* newcomm));
PMS_CALL(int, Intercomm_create_from_groups,
         (MPI_Group local_group, int local_leader, MPI_Group remote_group, int remote_leader,
          const char* stringtag, MPI_Info info, MPI_Errhandler errhandler, MPI_Comm* newintercomm));

/* MPI-4: events of the tool interface */

PMS_CALL(int, T_source_get_num, (int* count));
PMS_CALL(int, T_source_get_info,
         (int number, char* name, int* name_length, char* description, int* description_length,
          MPI_T_source_order* order, MPI_Count* ticks_per_second, MPI_Count* most_ticks,
          MPI_Info* info));
PMS_CALL(int, T_source_get_timestamp, (int number, MPI_Count* ticks));
PMS_CALL(int, T_event_get_num, (int* count));
PMS_CALL(int, T_event_get_index, (const char* name, int* number));
PMS_CALL(int, T_event_get_info,
         (int number, char* name, int* name_length, int* verbosity, MPI_Datatype types[],
          MPI_Aint offsets[], int* elements, MPI_T_enum* choices, MPI_Info* info, char* description,
          int* description_length, int* binding));
PMS_CALL(int, T_event_handle_alloc,
         (int number, void* object, MPI_Info info, MPI_T_event_registration* registration));
PMS_CALL(int, T_event_handle_free,
         (MPI_T_event_registration registration, void* state,
          MPI_T_event_free_cb_function* on_free));
PMS_CALL(int, T_event_handle_set_info, (MPI_T_event_registration registration, MPI_Info info));
PMS_CALL(int, T_event_handle_get_info, (MPI_T_event_registration registration, MPI_Info* info));
PMS_CALL(int, T_event_register_callback,
         (MPI_T_event_registration registration, MPI_T_cb_safety safety, MPI_Info info, void* state,
          MPI_T_event_cb_function* on_event));
PMS_CALL(int, T_event_callback_set_info,
         (MPI_T_event_registration registration, MPI_T_cb_safety safety, MPI_Info info));
PMS_CALL(int, T_event_callback_get_info,
         (MPI_T_event_registration registration, MPI_T_cb_safety safety, MPI_Info* info));
PMS_CALL(int, T_event_set_dropped_handler,
         (MPI_T_event_registration registration, MPI_T_event_dropped_cb_function* on_drop));
PMS_CALL(int, T_event_read, (MPI_T_event_instance event, int element, void* value));
PMS_CALL(int, T_event_copy, (MPI_T_event_instance event, void* values));
PMS_CALL(int, T_event_get_timestamp, (MPI_T_event_instance event, MPI_Count* ticks));
PMS_CALL(int, T_event_get_source, (MPI_T_event_instance event, int* number));
PMS_CALL(int, T_category_get_num_events, (int number, int* count));
PMS_CALL(int, T_category_get_events, (int number, int most, int members[]));

/* MPI-4: sessions and statuses in Fortran */

#ifdef PMS_WITH_OLD_CALLS
PMS_CALL(MPI_Fint, Session_c2f, (MPI_Session handle));
PMS_CALL(MPI_Session, Session_f2c, (MPI_Fint number));
PMS_CALL(int, Status_c2f08, (const MPI_Status* status, MPI_F08_status* f08_status));
PMS_CALL(int, Status_f082c, (const MPI_F08_status* f08_status, MPI_Status* status));
PMS_CALL(int, Status_f2f08, (const MPI_Fint* f_status, MPI_F08_status* f08_status));
PMS_CALL(int, Status_f082f, (const MPI_F08_status* f08_status, MPI_Fint* f_status));
#endif

/* MPI-5: the binary interface */

PMS_CALL(int, Abi_get_version, (int* abi_major, int* abi_minor));
PMS_CALL(int, Abi_get_info, (MPI_Info * info));
PMS_CALL(int, Abi_get_fortran_info, (MPI_Info * info));
PMS_CALL(int, Abi_set_fortran_info, (MPI_Info info));
PMS_CALL(int, Abi_get_fortran_booleans,
         (int logical_size, void* logical_true, void* logical_false, int* is_set));
PMS_CALL(int, Abi_set_fortran_booleans,
         (int logical_size, void* logical_true, void* logical_false));
PMS_CALL(int, Comm_toint, (MPI_Comm handle));
PMS_CALL(MPI_Comm, Comm_fromint, (int number));
PMS_CALL(int, Type_toint, (MPI_Datatype handle));
PMS_CALL(MPI_Datatype, Type_fromint, (int number));
PMS_CALL(int, Group_toint, (MPI_Group handle));
PMS_CALL(MPI_Group, Group_fromint, (int number));
PMS_CALL(int, Op_toint, (MPI_Op handle));
PMS_CALL(MPI_Op, Op_fromint, (int number));
PMS_CALL(int, Request_toint, (MPI_Request handle));
PMS_CALL(MPI_Request, Request_fromint, (int number));
PMS_CALL(int, Message_toint, (MPI_Message handle));
PMS_CALL(MPI_Message, Message_fromint, (int number));
PMS_CALL(int, Errhandler_toint, (MPI_Errhandler handle));
PMS_CALL(MPI_Errhandler, Errhandler_fromint, (int number));
PMS_CALL(int, Info_toint, (MPI_Info handle));
PMS_CALL(MPI_Info, Info_fromint, (int number));
PMS_CALL(int, File_toint, (MPI_File handle));
PMS_CALL(MPI_File, File_fromint, (int number));
PMS_CALL(int, Win_toint, (MPI_Win handle));
PMS_CALL(MPI_Win, Win_fromint, (int number));
PMS_CALL(int, Session_toint, (MPI_Session handle));
PMS_CALL(MPI_Session, Session_fromint, (int number));
