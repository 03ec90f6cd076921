/* The C interface of PMS-MPI: MPI-3.1, and the calls of MPI-1 that MPI-3 removed.
 *
 * Every value, size and symbol is that of Open MPI 4.1, so an object file compiled for one library
 * links with the other. docs/compatibility.md lists the calls that are declared but not supported.
 * Arguments have the standard's names, since the Fortran module takes its keywords from here.
 */
#ifndef PMS_MPI_H
#define PMS_MPI_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PMS_MPI 1
#define MPI_VERSION 3
#define MPI_SUBVERSION 1

#define PMS_EXPORT __attribute__((visibility("default")))
/* Every call has a second name, which a profiler uses to reach the library. */
#define PMS_CALL(result, name, parameters) \
  PMS_EXPORT result MPI_##name parameters, PMPI_##name parameters

/* Types */

typedef ptrdiff_t MPI_Aint;
typedef long long MPI_Count;
typedef long long MPI_Offset;
typedef int MPI_Fint;

typedef struct ompi_communicator_t* MPI_Comm;
typedef struct ompi_datatype_t* MPI_Datatype;
typedef struct ompi_group_t* MPI_Group;
typedef struct ompi_op_t* MPI_Op;
typedef struct ompi_request_t* MPI_Request;
typedef struct ompi_message_t* MPI_Message;
typedef struct ompi_errhandler_t* MPI_Errhandler;
typedef struct ompi_info_t* MPI_Info;
typedef struct ompi_file_t* MPI_File;
typedef struct ompi_win_t* MPI_Win;

typedef struct ompi_status_public_t {
  int MPI_SOURCE;
  int MPI_TAG;
  int MPI_ERROR;
  int pms_cancelled;
  size_t pms_bytes;
} MPI_Status;

typedef void MPI_User_function(void* left, void* right, int* count, MPI_Datatype* type);
typedef void MPI_Comm_errhandler_function(MPI_Comm* handle, int* code, ...);
typedef MPI_Comm_errhandler_function MPI_Comm_errhandler_fn;
typedef void MPI_File_errhandler_function(MPI_File* handle, int* code, ...);
typedef MPI_File_errhandler_function MPI_File_errhandler_fn;
typedef void MPI_Win_errhandler_function(MPI_Win* handle, int* code, ...);
typedef MPI_Win_errhandler_function MPI_Win_errhandler_fn;
typedef int MPI_Comm_copy_attr_function(MPI_Comm original, int key, void* state, void* value,
                                        void* copy, int* keep);
typedef int MPI_Comm_delete_attr_function(MPI_Comm owner, int key, void* value, void* state);
typedef int MPI_Type_copy_attr_function(MPI_Datatype original, int key, void* state, void* value,
                                        void* copy, int* keep);
typedef int MPI_Type_delete_attr_function(MPI_Datatype owner, int key, void* value, void* state);
typedef int MPI_Win_copy_attr_function(MPI_Win original, int key, void* state, void* value,
                                       void* copy, int* keep);
typedef int MPI_Win_delete_attr_function(MPI_Win owner, int key, void* value, void* state);
typedef int MPI_Grequest_query_function(void* state, MPI_Status* status);
typedef int MPI_Grequest_free_function(void* state);
typedef int MPI_Grequest_cancel_function(void* state, int complete);
typedef int MPI_Datarep_extent_function(MPI_Datatype type, MPI_Aint* extent, void* state);
typedef int MPI_Datarep_conversion_function(void* data, MPI_Datatype type, int count, void* stored,
                                            MPI_Offset position, void* state);

/* Constants */

#define MPI_ANY_SOURCE (-1)
#define MPI_ANY_TAG (-1)
#define MPI_PROC_NULL (-2)
#define MPI_ROOT (-4)
#define MPI_UNDEFINED (-32766)
#define MPI_KEYVAL_INVALID (-1)
#define MPI_BSEND_OVERHEAD 128

#define MPI_BOTTOM ((void*)0)
#define MPI_IN_PLACE ((void*)1)
#define MPI_UNWEIGHTED ((int*)2)
#define MPI_WEIGHTS_EMPTY ((int*)3)
#define MPI_STATUS_IGNORE ((MPI_Status*)0)
#define MPI_STATUSES_IGNORE ((MPI_Status*)0)
#define MPI_ERRCODES_IGNORE ((int*)0)
#define MPI_ARGV_NULL ((char**)0)
#define MPI_ARGVS_NULL ((char***)0)
#define MPI_CONVERSION_FN_NULL ((MPI_Datarep_conversion_function*)0)
PMS_EXPORT extern MPI_Fint *MPI_F_STATUS_IGNORE, *MPI_F_STATUSES_IGNORE;

#define MPI_MAX_PROCESSOR_NAME 256
#define MPI_MAX_LIBRARY_VERSION_STRING 256
#define MPI_MAX_ERROR_STRING 256
#define MPI_MAX_OBJECT_NAME 64
#define MPI_MAX_INFO_KEY 36
#define MPI_MAX_INFO_VAL 256
#define MPI_MAX_PORT_NAME 1024
#define MPI_MAX_DATAREP_STRING 128

#define MPI_CART 1
#define MPI_GRAPH 2
#define MPI_DIST_GRAPH 3
#define MPI_ORDER_C 0
#define MPI_ORDER_FORTRAN 1
#define MPI_DISTRIBUTE_BLOCK 0
#define MPI_DISTRIBUTE_CYCLIC 1
#define MPI_DISTRIBUTE_NONE 2
#define MPI_DISTRIBUTE_DFLT_DARG (-1)
#define MPI_TYPECLASS_INTEGER 1
#define MPI_TYPECLASS_REAL 2
#define MPI_TYPECLASS_COMPLEX 3

#define MPI_MODE_CREATE 1
#define MPI_MODE_RDONLY 2
#define MPI_MODE_WRONLY 4
#define MPI_MODE_RDWR 8
#define MPI_MODE_DELETE_ON_CLOSE 16
#define MPI_MODE_UNIQUE_OPEN 32
#define MPI_MODE_EXCL 64
#define MPI_MODE_APPEND 128
#define MPI_MODE_SEQUENTIAL 256
#define MPI_SEEK_SET 600
#define MPI_SEEK_CUR 602
#define MPI_SEEK_END 604
#define MPI_DISPLACEMENT_CURRENT (-54278278)

#define MPI_MODE_NOCHECK 1
#define MPI_MODE_NOPRECEDE 2
#define MPI_MODE_NOPUT 4
#define MPI_MODE_NOSTORE 8
#define MPI_MODE_NOSUCCEED 16
#define MPI_LOCK_EXCLUSIVE 1
#define MPI_LOCK_SHARED 2
#define MPI_WIN_FLAVOR_CREATE 1
#define MPI_WIN_FLAVOR_ALLOCATE 2
#define MPI_WIN_FLAVOR_DYNAMIC 3
#define MPI_WIN_FLAVOR_SHARED 4
#define MPI_WIN_UNIFIED 0
#define MPI_WIN_SEPARATE 1

enum { MPI_THREAD_SINGLE, MPI_THREAD_FUNNELED, MPI_THREAD_SERIALIZED, MPI_THREAD_MULTIPLE };
enum { MPI_IDENT, MPI_CONGRUENT, MPI_SIMILAR, MPI_UNEQUAL };
enum { MPI_COMM_TYPE_SHARED };
enum {
  MPI_TAG_UB,
  MPI_HOST,
  MPI_IO,
  MPI_WTIME_IS_GLOBAL,
  MPI_APPNUM,
  MPI_LASTUSEDCODE,
  MPI_UNIVERSE_SIZE,
  MPI_WIN_BASE,
  MPI_WIN_SIZE,
  MPI_WIN_DISP_UNIT,
  MPI_WIN_CREATE_FLAVOR,
  MPI_WIN_MODEL
};
enum {
  MPI_COMBINER_NAMED,
  MPI_COMBINER_DUP,
  MPI_COMBINER_CONTIGUOUS,
  MPI_COMBINER_VECTOR,
  MPI_COMBINER_HVECTOR_INTEGER,
  MPI_COMBINER_HVECTOR,
  MPI_COMBINER_INDEXED,
  MPI_COMBINER_HINDEXED_INTEGER,
  MPI_COMBINER_HINDEXED,
  MPI_COMBINER_INDEXED_BLOCK,
  MPI_COMBINER_STRUCT_INTEGER,
  MPI_COMBINER_STRUCT,
  MPI_COMBINER_SUBARRAY,
  MPI_COMBINER_DARRAY,
  MPI_COMBINER_F90_REAL,
  MPI_COMBINER_F90_COMPLEX,
  MPI_COMBINER_F90_INTEGER,
  MPI_COMBINER_RESIZED,
  MPI_COMBINER_HINDEXED_BLOCK
};

/* Error classes */

#define MPI_SUCCESS 0
#define MPI_ERR_BUFFER 1
#define MPI_ERR_COUNT 2
#define MPI_ERR_TYPE 3
#define MPI_ERR_TAG 4
#define MPI_ERR_COMM 5
#define MPI_ERR_RANK 6
#define MPI_ERR_REQUEST 7
#define MPI_ERR_ROOT 8
#define MPI_ERR_GROUP 9
#define MPI_ERR_OP 10
#define MPI_ERR_TOPOLOGY 11
#define MPI_ERR_DIMS 12
#define MPI_ERR_ARG 13
#define MPI_ERR_UNKNOWN 14
#define MPI_ERR_TRUNCATE 15
#define MPI_ERR_OTHER 16
#define MPI_ERR_INTERN 17
#define MPI_ERR_IN_STATUS 18
#define MPI_ERR_PENDING 19
#define MPI_ERR_ACCESS 20
#define MPI_ERR_AMODE 21
#define MPI_ERR_ASSERT 22
#define MPI_ERR_BAD_FILE 23
#define MPI_ERR_BASE 24
#define MPI_ERR_CONVERSION 25
#define MPI_ERR_DISP 26
#define MPI_ERR_DUP_DATAREP 27
#define MPI_ERR_FILE_EXISTS 28
#define MPI_ERR_FILE_IN_USE 29
#define MPI_ERR_FILE 30
#define MPI_ERR_INFO_KEY 31
#define MPI_ERR_INFO_NOKEY 32
#define MPI_ERR_INFO_VALUE 33
#define MPI_ERR_INFO 34
#define MPI_ERR_IO 35
#define MPI_ERR_KEYVAL 36
#define MPI_ERR_LOCKTYPE 37
#define MPI_ERR_NAME 38
#define MPI_ERR_NO_MEM 39
#define MPI_ERR_NOT_SAME 40
#define MPI_ERR_NO_SPACE 41
#define MPI_ERR_NO_SUCH_FILE 42
#define MPI_ERR_PORT 43
#define MPI_ERR_QUOTA 44
#define MPI_ERR_READ_ONLY 45
#define MPI_ERR_RMA_CONFLICT 46
#define MPI_ERR_RMA_SYNC 47
#define MPI_ERR_SERVICE 48
#define MPI_ERR_SIZE 49
#define MPI_ERR_SPAWN 50
#define MPI_ERR_UNSUPPORTED_DATAREP 51
#define MPI_ERR_UNSUPPORTED_OPERATION 52
#define MPI_ERR_WIN 53
#define MPI_T_ERR_MEMORY 54
#define MPI_T_ERR_NOT_INITIALIZED 55
#define MPI_T_ERR_CANNOT_INIT 56
#define MPI_T_ERR_INVALID_INDEX 57
#define MPI_T_ERR_INVALID_ITEM 58
#define MPI_T_ERR_INVALID_HANDLE 59
#define MPI_T_ERR_OUT_OF_HANDLES 60
#define MPI_T_ERR_OUT_OF_SESSIONS 61
#define MPI_T_ERR_INVALID_SESSION 62
#define MPI_T_ERR_CVAR_SET_NOT_NOW 63
#define MPI_T_ERR_CVAR_SET_NEVER 64
#define MPI_T_ERR_PVAR_NO_STARTSTOP 65
#define MPI_T_ERR_PVAR_NO_WRITE 66
#define MPI_T_ERR_PVAR_NO_ATOMIC 67
#define MPI_ERR_RMA_RANGE 68
#define MPI_ERR_RMA_ATTACH 69
#define MPI_ERR_RMA_FLAVOR 70
#define MPI_ERR_RMA_SHARED 71
#define MPI_T_ERR_INVALID 72
#define MPI_T_ERR_INVALID_NAME 73
#define MPI_ERR_LASTCODE 92

/* Predefined handles */

PMS_EXPORT extern struct ompi_communicator_t ompi_mpi_comm_world, ompi_mpi_comm_self,
    ompi_mpi_comm_null;
#define MPI_COMM_WORLD (&ompi_mpi_comm_world)
#define MPI_COMM_SELF (&ompi_mpi_comm_self)
#define MPI_COMM_NULL (&ompi_mpi_comm_null)

PMS_EXPORT extern struct ompi_datatype_t ompi_mpi_char, ompi_mpi_signed_char,
    ompi_mpi_unsigned_char, ompi_mpi_wchar, ompi_mpi_short, ompi_mpi_unsigned_short, ompi_mpi_int,
    ompi_mpi_unsigned, ompi_mpi_long, ompi_mpi_unsigned_long, ompi_mpi_long_long_int,
    ompi_mpi_unsigned_long_long, ompi_mpi_int8_t, ompi_mpi_uint8_t, ompi_mpi_int16_t,
    ompi_mpi_uint16_t, ompi_mpi_int32_t, ompi_mpi_uint32_t, ompi_mpi_int64_t, ompi_mpi_uint64_t,
    ompi_mpi_float, ompi_mpi_double, ompi_mpi_long_double, ompi_mpi_c_bool,
    ompi_mpi_c_float_complex, ompi_mpi_c_double_complex, ompi_mpi_c_long_double_complex,
    ompi_mpi_aint, ompi_mpi_offset, ompi_mpi_count, ompi_mpi_byte, ompi_mpi_packed,
    ompi_mpi_float_int, ompi_mpi_double_int, ompi_mpi_longdbl_int, ompi_mpi_short_int,
    ompi_mpi_2int, ompi_mpi_long_int, ompi_mpi_cxx_bool, ompi_mpi_cxx_cplex, ompi_mpi_cxx_dblcplex,
    ompi_mpi_cxx_ldblcplex, ompi_mpi_character, ompi_mpi_logical, ompi_mpi_logical1,
    ompi_mpi_logical2, ompi_mpi_logical4, ompi_mpi_logical8, ompi_mpi_integer, ompi_mpi_integer1,
    ompi_mpi_integer2, ompi_mpi_integer4, ompi_mpi_integer8, ompi_mpi_real, ompi_mpi_real4,
    ompi_mpi_real8, ompi_mpi_real16, ompi_mpi_dblprec, ompi_mpi_cplex, ompi_mpi_complex8,
    ompi_mpi_complex16, ompi_mpi_complex32, ompi_mpi_dblcplex, ompi_mpi_2real, ompi_mpi_2dblprec,
    ompi_mpi_2integer, ompi_mpi_2cplex, ompi_mpi_2dblcplex, ompi_mpi_lb, ompi_mpi_ub,
    ompi_mpi_datatype_null;
#define MPI_CHAR (&ompi_mpi_char)
#define MPI_SIGNED_CHAR (&ompi_mpi_signed_char)
#define MPI_UNSIGNED_CHAR (&ompi_mpi_unsigned_char)
#define MPI_WCHAR (&ompi_mpi_wchar)
#define MPI_SHORT (&ompi_mpi_short)
#define MPI_UNSIGNED_SHORT (&ompi_mpi_unsigned_short)
#define MPI_INT (&ompi_mpi_int)
#define MPI_UNSIGNED (&ompi_mpi_unsigned)
#define MPI_LONG (&ompi_mpi_long)
#define MPI_UNSIGNED_LONG (&ompi_mpi_unsigned_long)
#define MPI_LONG_LONG_INT (&ompi_mpi_long_long_int)
#define MPI_LONG_LONG (&ompi_mpi_long_long_int)
#define MPI_UNSIGNED_LONG_LONG (&ompi_mpi_unsigned_long_long)
#define MPI_INT8_T (&ompi_mpi_int8_t)
#define MPI_UINT8_T (&ompi_mpi_uint8_t)
#define MPI_INT16_T (&ompi_mpi_int16_t)
#define MPI_UINT16_T (&ompi_mpi_uint16_t)
#define MPI_INT32_T (&ompi_mpi_int32_t)
#define MPI_UINT32_T (&ompi_mpi_uint32_t)
#define MPI_INT64_T (&ompi_mpi_int64_t)
#define MPI_UINT64_T (&ompi_mpi_uint64_t)
#define MPI_FLOAT (&ompi_mpi_float)
#define MPI_DOUBLE (&ompi_mpi_double)
#define MPI_LONG_DOUBLE (&ompi_mpi_long_double)
#define MPI_C_BOOL (&ompi_mpi_c_bool)
#define MPI_C_FLOAT_COMPLEX (&ompi_mpi_c_float_complex)
#define MPI_C_COMPLEX (&ompi_mpi_c_float_complex)
#define MPI_C_DOUBLE_COMPLEX (&ompi_mpi_c_double_complex)
#define MPI_C_LONG_DOUBLE_COMPLEX (&ompi_mpi_c_long_double_complex)
#define MPI_AINT (&ompi_mpi_aint)
#define MPI_OFFSET (&ompi_mpi_offset)
#define MPI_COUNT (&ompi_mpi_count)
#define MPI_BYTE (&ompi_mpi_byte)
#define MPI_PACKED (&ompi_mpi_packed)
#define MPI_FLOAT_INT (&ompi_mpi_float_int)
#define MPI_DOUBLE_INT (&ompi_mpi_double_int)
#define MPI_LONG_DOUBLE_INT (&ompi_mpi_longdbl_int)
#define MPI_SHORT_INT (&ompi_mpi_short_int)
#define MPI_2INT (&ompi_mpi_2int)
#define MPI_LONG_INT (&ompi_mpi_long_int)
#define MPI_CXX_BOOL (&ompi_mpi_cxx_bool)
#define MPI_CXX_FLOAT_COMPLEX (&ompi_mpi_cxx_cplex)
#define MPI_CXX_COMPLEX (&ompi_mpi_cxx_cplex)
#define MPI_CXX_DOUBLE_COMPLEX (&ompi_mpi_cxx_dblcplex)
#define MPI_CXX_LONG_DOUBLE_COMPLEX (&ompi_mpi_cxx_ldblcplex)
#define MPI_CHARACTER (&ompi_mpi_character)
#define MPI_LOGICAL (&ompi_mpi_logical)
#define MPI_LOGICAL1 (&ompi_mpi_logical1)
#define MPI_LOGICAL2 (&ompi_mpi_logical2)
#define MPI_LOGICAL4 (&ompi_mpi_logical4)
#define MPI_LOGICAL8 (&ompi_mpi_logical8)
#define MPI_INTEGER (&ompi_mpi_integer)
#define MPI_INTEGER1 (&ompi_mpi_integer1)
#define MPI_INTEGER2 (&ompi_mpi_integer2)
#define MPI_INTEGER4 (&ompi_mpi_integer4)
#define MPI_INTEGER8 (&ompi_mpi_integer8)
#define MPI_REAL (&ompi_mpi_real)
#define MPI_REAL4 (&ompi_mpi_real4)
#define MPI_REAL8 (&ompi_mpi_real8)
#define MPI_REAL16 (&ompi_mpi_real16)
#define MPI_DOUBLE_PRECISION (&ompi_mpi_dblprec)
#define MPI_COMPLEX (&ompi_mpi_cplex)
#define MPI_COMPLEX8 (&ompi_mpi_complex8)
#define MPI_COMPLEX16 (&ompi_mpi_complex16)
#define MPI_COMPLEX32 (&ompi_mpi_complex32)
#define MPI_DOUBLE_COMPLEX (&ompi_mpi_dblcplex)
#define MPI_2REAL (&ompi_mpi_2real)
#define MPI_2DOUBLE_PRECISION (&ompi_mpi_2dblprec)
#define MPI_2INTEGER (&ompi_mpi_2integer)
#define MPI_2COMPLEX (&ompi_mpi_2cplex)
#define MPI_2DOUBLE_COMPLEX (&ompi_mpi_2dblcplex)
#define MPI_LB (&ompi_mpi_lb)
#define MPI_UB (&ompi_mpi_ub)
#define MPI_DATATYPE_NULL (&ompi_mpi_datatype_null)

PMS_EXPORT extern struct ompi_op_t ompi_mpi_op_max, ompi_mpi_op_min, ompi_mpi_op_sum,
    ompi_mpi_op_prod, ompi_mpi_op_land, ompi_mpi_op_band, ompi_mpi_op_lor, ompi_mpi_op_bor,
    ompi_mpi_op_lxor, ompi_mpi_op_bxor, ompi_mpi_op_maxloc, ompi_mpi_op_minloc, ompi_mpi_op_replace,
    ompi_mpi_op_no_op, ompi_mpi_op_null;
#define MPI_MAX (&ompi_mpi_op_max)
#define MPI_MIN (&ompi_mpi_op_min)
#define MPI_SUM (&ompi_mpi_op_sum)
#define MPI_PROD (&ompi_mpi_op_prod)
#define MPI_LAND (&ompi_mpi_op_land)
#define MPI_BAND (&ompi_mpi_op_band)
#define MPI_LOR (&ompi_mpi_op_lor)
#define MPI_BOR (&ompi_mpi_op_bor)
#define MPI_LXOR (&ompi_mpi_op_lxor)
#define MPI_BXOR (&ompi_mpi_op_bxor)
#define MPI_MAXLOC (&ompi_mpi_op_maxloc)
#define MPI_MINLOC (&ompi_mpi_op_minloc)
#define MPI_REPLACE (&ompi_mpi_op_replace)
#define MPI_NO_OP (&ompi_mpi_op_no_op)
#define MPI_OP_NULL (&ompi_mpi_op_null)

PMS_EXPORT extern struct ompi_group_t ompi_mpi_group_empty, ompi_mpi_group_null;
#define MPI_GROUP_EMPTY (&ompi_mpi_group_empty)
#define MPI_GROUP_NULL (&ompi_mpi_group_null)

PMS_EXPORT extern struct ompi_request_t ompi_request_null;
#define MPI_REQUEST_NULL (&ompi_request_null)

PMS_EXPORT extern struct ompi_message_t ompi_message_no_proc, ompi_message_null;
#define MPI_MESSAGE_NO_PROC (&ompi_message_no_proc)
#define MPI_MESSAGE_NULL (&ompi_message_null)

PMS_EXPORT extern struct ompi_errhandler_t ompi_mpi_errors_are_fatal, ompi_mpi_errors_return,
    ompi_mpi_errhandler_null;
#define MPI_ERRORS_ARE_FATAL (&ompi_mpi_errors_are_fatal)
#define MPI_ERRORS_RETURN (&ompi_mpi_errors_return)
#define MPI_ERRHANDLER_NULL (&ompi_mpi_errhandler_null)

PMS_EXPORT extern struct ompi_info_t ompi_mpi_info_env, ompi_mpi_info_null;
#define MPI_INFO_ENV (&ompi_mpi_info_env)
#define MPI_INFO_NULL (&ompi_mpi_info_null)

PMS_EXPORT extern struct ompi_file_t ompi_mpi_file_null;
#define MPI_FILE_NULL (&ompi_mpi_file_null)

PMS_EXPORT extern struct ompi_win_t ompi_mpi_win_null;
#define MPI_WIN_NULL (&ompi_mpi_win_null)

PMS_EXPORT MPI_Comm_copy_attr_function OMPI_C_MPI_COMM_NULL_COPY_FN, OMPI_C_MPI_COMM_DUP_FN;
PMS_EXPORT MPI_Comm_delete_attr_function OMPI_C_MPI_COMM_NULL_DELETE_FN;
#define MPI_COMM_NULL_COPY_FN OMPI_C_MPI_COMM_NULL_COPY_FN
#define MPI_COMM_DUP_FN OMPI_C_MPI_COMM_DUP_FN
#define MPI_COMM_NULL_DELETE_FN OMPI_C_MPI_COMM_NULL_DELETE_FN
PMS_EXPORT MPI_Type_copy_attr_function OMPI_C_MPI_TYPE_NULL_COPY_FN, OMPI_C_MPI_TYPE_DUP_FN;
PMS_EXPORT MPI_Type_delete_attr_function OMPI_C_MPI_TYPE_NULL_DELETE_FN;
#define MPI_TYPE_NULL_COPY_FN OMPI_C_MPI_TYPE_NULL_COPY_FN
#define MPI_TYPE_DUP_FN OMPI_C_MPI_TYPE_DUP_FN
#define MPI_TYPE_NULL_DELETE_FN OMPI_C_MPI_TYPE_NULL_DELETE_FN
PMS_EXPORT MPI_Win_copy_attr_function OMPI_C_MPI_WIN_NULL_COPY_FN, OMPI_C_MPI_WIN_DUP_FN;
PMS_EXPORT MPI_Win_delete_attr_function OMPI_C_MPI_WIN_NULL_DELETE_FN;
#define MPI_WIN_NULL_COPY_FN OMPI_C_MPI_WIN_NULL_COPY_FN
#define MPI_WIN_DUP_FN OMPI_C_MPI_WIN_DUP_FN
#define MPI_WIN_NULL_DELETE_FN OMPI_C_MPI_WIN_NULL_DELETE_FN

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

PMS_CALL(int, Send,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm));
PMS_CALL(int, Bsend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm));
PMS_CALL(int, Ssend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm));
PMS_CALL(int, Rsend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm));
PMS_CALL(int, Isend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ibsend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Issend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Irsend,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Send_init,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Bsend_init,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ssend_init,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Rsend_init,
         (const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Recv,
         (void* buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
          MPI_Status* status));
PMS_CALL(int, Irecv,
         (void* buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Recv_init,
         (void* buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Sendrecv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
          void* recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
          MPI_Comm comm, MPI_Status* status));
PMS_CALL(int, Sendrecv_replace,
         (void* buf, int count, MPI_Datatype datatype, int dest, int sendtag, int source,
          int recvtag, MPI_Comm comm, MPI_Status* status));
PMS_CALL(int, Probe, (int source, int tag, MPI_Comm comm, MPI_Status* status));
PMS_CALL(int, Iprobe, (int source, int tag, MPI_Comm comm, int* flag, MPI_Status* status));
PMS_CALL(int, Mprobe,
         (int source, int tag, MPI_Comm comm, MPI_Message* message, MPI_Status* status));
PMS_CALL(int, Improbe,
         (int source, int tag, MPI_Comm comm, int* flag, MPI_Message* message, MPI_Status* status));
PMS_CALL(int, Mrecv,
         (void* buf, int count, MPI_Datatype datatype, MPI_Message* message, MPI_Status* status));
PMS_CALL(int, Imrecv,
         (void* buf, int count, MPI_Datatype datatype, MPI_Message* message, MPI_Request* request));
PMS_CALL(int, Buffer_attach, (void* buffer, int size));
PMS_CALL(int, Buffer_detach, (void* buffer_addr, int* size));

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
PMS_CALL(int, Get_count, (const MPI_Status* status, MPI_Datatype datatype, int* count));
PMS_CALL(int, Get_elements, (const MPI_Status* status, MPI_Datatype datatype, int* count));
PMS_CALL(int, Get_elements_x, (const MPI_Status* status, MPI_Datatype datatype, MPI_Count* count));
PMS_CALL(int, Test_cancelled, (const MPI_Status* status, int* flag));
PMS_CALL(int, Status_set_cancelled, (MPI_Status * status, int flag));
PMS_CALL(int, Status_set_elements, (MPI_Status * status, MPI_Datatype datatype, int count));
PMS_CALL(int, Status_set_elements_x, (MPI_Status * status, MPI_Datatype datatype, MPI_Count count));

/* Datatypes */

PMS_CALL(int, Type_contiguous, (int count, MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_vector,
         (int count, int blocklength, int stride, MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_hvector,
         (int count, int blocklength, MPI_Aint stride, MPI_Datatype oldtype,
          MPI_Datatype* newtype));
PMS_CALL(int, Type_indexed,
         (int count, const int array_of_blocklengths[], const int array_of_displacements[],
          MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_hindexed,
         (int count, const int array_of_blocklengths[], const MPI_Aint array_of_displacements[],
          MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_indexed_block,
         (int count, int blocklength, const int array_of_displacements[], MPI_Datatype oldtype,
          MPI_Datatype* newtype));
PMS_CALL(int, Type_create_hindexed_block,
         (int count, int blocklength, const MPI_Aint array_of_displacements[], MPI_Datatype oldtype,
          MPI_Datatype* newtype));
PMS_CALL(int, Type_create_struct,
         (int count, const int array_of_blocklengths[], const MPI_Aint array_of_displacements[],
          const MPI_Datatype array_of_types[], MPI_Datatype* newtype));
PMS_CALL(int, Type_create_subarray,
         (int ndims, const int array_of_sizes[], const int array_of_subsizes[],
          const int array_of_starts[], int order, MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_darray,
         (int size, int rank, int ndims, const int array_of_gsizes[], const int array_of_distribs[],
          const int array_of_dargs[], const int array_of_psizes[], int order, MPI_Datatype oldtype,
          MPI_Datatype* newtype));
PMS_CALL(int, Type_create_resized,
         (MPI_Datatype oldtype, MPI_Aint lb, MPI_Aint extent, MPI_Datatype* newtype));
PMS_CALL(int, Type_dup, (MPI_Datatype oldtype, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_integer, (int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_real, (int p, int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_create_f90_complex, (int p, int r, MPI_Datatype* newtype));
PMS_CALL(int, Type_match_size, (int typeclass, int size, MPI_Datatype* datatype));
PMS_CALL(int, Type_commit, (MPI_Datatype * datatype));
PMS_CALL(int, Type_free, (MPI_Datatype * datatype));
PMS_CALL(int, Type_size, (MPI_Datatype datatype, int* size));
PMS_CALL(int, Type_size_x, (MPI_Datatype datatype, MPI_Count* size));
PMS_CALL(int, Type_get_extent, (MPI_Datatype datatype, MPI_Aint* lb, MPI_Aint* extent));
PMS_CALL(int, Type_get_true_extent,
         (MPI_Datatype datatype, MPI_Aint* true_lb, MPI_Aint* true_extent));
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
PMS_CALL(int, Pack,
         (const void* inbuf, int incount, MPI_Datatype datatype, void* outbuf, int outsize,
          int* position, MPI_Comm comm));
PMS_CALL(int, Unpack,
         (const void* inbuf, int insize, int* position, void* outbuf, int outcount,
          MPI_Datatype datatype, MPI_Comm comm));
PMS_CALL(int, Pack_size, (int incount, MPI_Datatype datatype, MPI_Comm comm, int* size));
PMS_CALL(int, Pack_external,
         (const char datarep[], const void* inbuf, int incount, MPI_Datatype datatype, void* outbuf,
          MPI_Aint outsize, MPI_Aint* position));
PMS_CALL(int, Unpack_external,
         (const char datarep[], const void* inbuf, MPI_Aint insize, MPI_Aint* position,
          void* outbuf, int outcount, MPI_Datatype datatype));
PMS_CALL(int, Pack_external_size,
         (const char datarep[], int incount, MPI_Datatype datatype, MPI_Aint* size));
#define MPI_Aint_add(base, offset) ((MPI_Aint)(base) + (MPI_Aint)(offset))
#define MPI_Aint_diff(end, start) ((MPI_Aint)(end) - (MPI_Aint)(start))

/* Collectives */

PMS_CALL(int, Barrier, (MPI_Comm comm));
PMS_CALL(int, Bcast, (void* buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm));
PMS_CALL(int, Gather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, int root, MPI_Comm comm));
PMS_CALL(int, Scatter,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, int root, MPI_Comm comm));
PMS_CALL(int, Gatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, int root,
          MPI_Comm comm));
PMS_CALL(int, Scatterv,
         (const void* sendbuf, const int sendcounts[], const int displs[], MPI_Datatype sendtype,
          void* recvbuf, int recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm));
PMS_CALL(int, Allgather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Alltoall,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Neighbor_allgather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Neighbor_alltoall,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Allgatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Neighbor_allgatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, MPI_Comm comm));
PMS_CALL(int, Alltoallv,
         (const void* sendbuf, const int sendcounts[], const int sdispls[], MPI_Datatype sendtype,
          void* recvbuf, const int recvcounts[], const int rdispls[], MPI_Datatype recvtype,
          MPI_Comm comm));
PMS_CALL(int, Neighbor_alltoallv,
         (const void* sendbuf, const int sendcounts[], const int sdispls[], MPI_Datatype sendtype,
          void* recvbuf, const int recvcounts[], const int rdispls[], MPI_Datatype recvtype,
          MPI_Comm comm));
PMS_CALL(int, Alltoallw,
         (const void* sendbuf, const int sendcounts[], const int sdispls[],
          const MPI_Datatype sendtypes[], void* recvbuf, const int recvcounts[],
          const int rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm));
PMS_CALL(int, Neighbor_alltoallw,
         (const void* sendbuf, const int sendcounts[], const MPI_Aint sdispls[],
          const MPI_Datatype sendtypes[], void* recvbuf, const int recvcounts[],
          const MPI_Aint rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm));
PMS_CALL(int, Reduce,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op, int root,
          MPI_Comm comm));
PMS_CALL(int, Allreduce,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm));
PMS_CALL(int, Reduce_scatter_block,
         (const void* sendbuf, void* recvbuf, int recvcount, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm));
PMS_CALL(int, Scan,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm));
PMS_CALL(int, Exscan,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm));
PMS_CALL(int, Reduce_scatter,
         (const void* sendbuf, void* recvbuf, const int recvcounts[], MPI_Datatype datatype,
          MPI_Op op, MPI_Comm comm));
PMS_CALL(int, Ibarrier, (MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ibcast,
         (void* buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Igather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, int root, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iscatter,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, int root, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Igatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, int root,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iscatterv,
         (const void* sendbuf, const int sendcounts[], const int displs[], MPI_Datatype sendtype,
          void* recvbuf, int recvcount, MPI_Datatype recvtype, int root, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Iallgather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ialltoall,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ineighbor_allgather,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ineighbor_alltoall,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
          MPI_Datatype recvtype, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iallgatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ineighbor_allgatherv,
         (const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
          const int recvcounts[], const int displs[], MPI_Datatype recvtype, MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ialltoallv,
         (const void* sendbuf, const int sendcounts[], const int sdispls[], MPI_Datatype sendtype,
          void* recvbuf, const int recvcounts[], const int rdispls[], MPI_Datatype recvtype,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ineighbor_alltoallv,
         (const void* sendbuf, const int sendcounts[], const int sdispls[], MPI_Datatype sendtype,
          void* recvbuf, const int recvcounts[], const int rdispls[], MPI_Datatype recvtype,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ialltoallw,
         (const void* sendbuf, const int sendcounts[], const int sdispls[],
          const MPI_Datatype sendtypes[], void* recvbuf, const int recvcounts[],
          const int rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ineighbor_alltoallw,
         (const void* sendbuf, const int sendcounts[], const MPI_Aint sdispls[],
          const MPI_Datatype sendtypes[], void* recvbuf, const int recvcounts[],
          const MPI_Aint rdispls[], const MPI_Datatype recvtypes[], MPI_Comm comm,
          MPI_Request* request));
PMS_CALL(int, Ireduce,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op, int root,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iallreduce,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ireduce_scatter_block,
         (const void* sendbuf, void* recvbuf, int recvcount, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iscan,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Iexscan,
         (const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
          MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Ireduce_scatter,
         (const void* sendbuf, void* recvbuf, const int recvcounts[], MPI_Datatype datatype,
          MPI_Op op, MPI_Comm comm, MPI_Request* request));
PMS_CALL(int, Op_create, (MPI_User_function * user_fn, int commute, MPI_Op* op));
PMS_CALL(int, Op_free, (MPI_Op * op));
PMS_CALL(int, Op_commutative, (MPI_Op op, int* commute));
PMS_CALL(int, Reduce_local,
         (const void* inbuf, void* inoutbuf, int count, MPI_Datatype datatype, MPI_Op op));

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
PMS_CALL(int, File_get_type_extent, (MPI_File fh, MPI_Datatype datatype, MPI_Aint* extent));
PMS_CALL(int, File_read,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_read_all,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_read_shared,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_read_ordered,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_read_at,
         (MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype,
          MPI_Status* status));
PMS_CALL(int, File_read_at_all,
         (MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype,
          MPI_Status* status));
PMS_CALL(int, File_iread,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iread_all,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iread_shared,
         (MPI_File fh, void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iread_at,
         (MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype,
          MPI_Request* request));
PMS_CALL(int, File_iread_at_all,
         (MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype,
          MPI_Request* request));
PMS_CALL(int, File_read_all_begin, (MPI_File fh, void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_read_ordered_begin, (MPI_File fh, void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_read_at_all_begin,
         (MPI_File fh, MPI_Offset offset, void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_read_all_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_CALL(int, File_read_ordered_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_CALL(int, File_read_at_all_end, (MPI_File fh, void* buf, MPI_Status* status));
PMS_CALL(int, File_write,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_write_all,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_write_shared,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_write_ordered,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Status* status));
PMS_CALL(int, File_write_at,
         (MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype,
          MPI_Status* status));
PMS_CALL(int, File_write_at_all,
         (MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype,
          MPI_Status* status));
PMS_CALL(int, File_iwrite,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iwrite_all,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iwrite_shared,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype, MPI_Request* request));
PMS_CALL(int, File_iwrite_at,
         (MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype,
          MPI_Request* request));
PMS_CALL(int, File_iwrite_at_all,
         (MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype,
          MPI_Request* request));
PMS_CALL(int, File_write_all_begin,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_write_ordered_begin,
         (MPI_File fh, const void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_write_at_all_begin,
         (MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype));
PMS_CALL(int, File_write_all_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, File_write_ordered_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, File_write_at_all_end, (MPI_File fh, const void* buf, MPI_Status* status));
PMS_CALL(int, Register_datarep,
         (const char* datarep, MPI_Datarep_conversion_function* read_conversion_fn,
          MPI_Datarep_conversion_function* write_conversion_fn,
          MPI_Datarep_extent_function* dtype_file_extent_fn, void* extra_state));

/* One-sided windows */

PMS_CALL(int, Win_create,
         (void* base, MPI_Aint size, int disp_unit, MPI_Info info, MPI_Comm comm, MPI_Win* win));
PMS_CALL(int, Win_allocate,
         (MPI_Aint size, int disp_unit, MPI_Info info, MPI_Comm comm, void* baseptr, MPI_Win* win));
PMS_CALL(int, Win_allocate_shared,
         (MPI_Aint size, int disp_unit, MPI_Info info, MPI_Comm comm, void* baseptr, MPI_Win* win));
PMS_CALL(int, Win_create_dynamic, (MPI_Info info, MPI_Comm comm, MPI_Win* win));
PMS_CALL(int, Win_shared_query,
         (MPI_Win win, int rank, MPI_Aint* size, int* disp_unit, void* baseptr));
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
PMS_CALL(int, Put,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Win win));
PMS_CALL(int, Rput,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Win win,
          MPI_Request* request));
PMS_CALL(int, Get,
         (void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Win win));
PMS_CALL(int, Rget,
         (void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Win win,
          MPI_Request* request));
PMS_CALL(int, Accumulate,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Op op,
          MPI_Win win));
PMS_CALL(int, Raccumulate,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Op op,
          MPI_Win win, MPI_Request* request));
PMS_CALL(int, Get_accumulate,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype,
          void* result_addr, int result_count, MPI_Datatype result_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Op op,
          MPI_Win win));
PMS_CALL(int, Rget_accumulate,
         (const void* origin_addr, int origin_count, MPI_Datatype origin_datatype,
          void* result_addr, int result_count, MPI_Datatype result_datatype, int target_rank,
          MPI_Aint target_disp, int target_count, MPI_Datatype target_datatype, MPI_Op op,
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

typedef struct mca_base_var_enum_t* MPI_T_enum;
typedef struct ompi_mpit_cvar_handle_t* MPI_T_cvar_handle;
typedef struct mca_base_pvar_handle_t* MPI_T_pvar_handle;
typedef struct mca_base_pvar_session_t* MPI_T_pvar_session;
#define MPI_T_ENUM_NULL ((MPI_T_enum)0)
#define MPI_T_CVAR_HANDLE_NULL ((MPI_T_cvar_handle)0)
#define MPI_T_PVAR_HANDLE_NULL ((MPI_T_pvar_handle)0)
#define MPI_T_PVAR_ALL_HANDLES ((MPI_T_pvar_handle) - 1)
#define MPI_T_PVAR_SESSION_NULL ((MPI_T_pvar_session)0)
enum {
  MPI_T_VERBOSITY_USER_BASIC,
  MPI_T_VERBOSITY_USER_DETAIL,
  MPI_T_VERBOSITY_USER_ALL,
  MPI_T_VERBOSITY_TUNER_BASIC,
  MPI_T_VERBOSITY_TUNER_DETAIL,
  MPI_T_VERBOSITY_TUNER_ALL,
  MPI_T_VERBOSITY_MPIDEV_BASIC,
  MPI_T_VERBOSITY_MPIDEV_DETAIL,
  MPI_T_VERBOSITY_MPIDEV_ALL
};
enum {
  MPI_T_SCOPE_CONSTANT,
  MPI_T_SCOPE_READONLY,
  MPI_T_SCOPE_LOCAL,
  MPI_T_SCOPE_GROUP,
  MPI_T_SCOPE_GROUP_EQ,
  MPI_T_SCOPE_ALL,
  MPI_T_SCOPE_ALL_EQ
};
enum {
  MPI_T_BIND_NO_OBJECT,
  MPI_T_BIND_MPI_COMM,
  MPI_T_BIND_MPI_DATATYPE,
  MPI_T_BIND_MPI_ERRHANDLER,
  MPI_T_BIND_MPI_FILE,
  MPI_T_BIND_MPI_GROUP,
  MPI_T_BIND_MPI_OP,
  MPI_T_BIND_MPI_REQUEST,
  MPI_T_BIND_MPI_WIN,
  MPI_T_BIND_MPI_MESSAGE,
  MPI_T_BIND_MPI_INFO
};
enum {
  MPI_T_PVAR_CLASS_STATE,
  MPI_T_PVAR_CLASS_LEVEL,
  MPI_T_PVAR_CLASS_SIZE,
  MPI_T_PVAR_CLASS_PERCENTAGE,
  MPI_T_PVAR_CLASS_HIGHWATERMARK,
  MPI_T_PVAR_CLASS_LOWWATERMARK,
  MPI_T_PVAR_CLASS_COUNTER,
  MPI_T_PVAR_CLASS_AGGREGATE,
  MPI_T_PVAR_CLASS_TIMER,
  MPI_T_PVAR_CLASS_GENERIC
};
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

typedef MPI_Comm_errhandler_function MPI_Handler_function;
typedef MPI_Comm_copy_attr_function MPI_Copy_function;
typedef MPI_Comm_delete_attr_function MPI_Delete_function;
PMS_EXPORT MPI_Copy_function OMPI_C_MPI_NULL_COPY_FN, OMPI_C_MPI_DUP_FN;
PMS_EXPORT MPI_Delete_function OMPI_C_MPI_NULL_DELETE_FN;
#define MPI_NULL_COPY_FN OMPI_C_MPI_NULL_COPY_FN
#define MPI_DUP_FN OMPI_C_MPI_DUP_FN
#define MPI_NULL_DELETE_FN OMPI_C_MPI_NULL_DELETE_FN
PMS_CALL(int, Keyval_create,
         (MPI_Copy_function * copy_fn, MPI_Delete_function* delete_fn, int* keyval,
          void* extra_state));
PMS_CALL(int, Keyval_free, (int* keyval));
PMS_CALL(int, Attr_put, (MPI_Comm comm, int keyval, void* attribute_val));
PMS_CALL(int, Attr_get, (MPI_Comm comm, int keyval, void* attribute_val, int* flag));
PMS_CALL(int, Attr_delete, (MPI_Comm comm, int keyval));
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

#undef PMS_CALL
#undef PMS_EXPORT

#ifdef __cplusplus
}
#endif

#endif
