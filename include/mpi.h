/* The C interface of PMS-MPI: MPI-4.1, and the calls of MPI-1 that MPI-3 removed. docs/calls.md
 * lists the calls that are declared but not supported.
 *
 * Every value, size and symbol of MPI-3.1 is that of Open MPI 4.1, so an object file that was
 * compiled for that library links with this one. With MPI_ABI defined, this header is that of
 * MPI-5's standard binary interface instead.
 */
#ifdef MPI_ABI
#include "mpi_abi.h"
#elif !defined(PMS_MPI_H)
#define PMS_MPI_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PMS_MPI 1
#define MPI_VERSION 4
#define MPI_SUBVERSION 1

#define PMS_EXPORT __attribute__((visibility("default")))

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
enum {
  MPI_COMM_TYPE_SHARED,
  OMPI_COMM_TYPE_HWTHREAD,
  OMPI_COMM_TYPE_CORE,
  OMPI_COMM_TYPE_L1CACHE,
  OMPI_COMM_TYPE_L2CACHE,
  OMPI_COMM_TYPE_L3CACHE,
  OMPI_COMM_TYPE_SOCKET,
  OMPI_COMM_TYPE_NUMA,
  OMPI_COMM_TYPE_BOARD,
  OMPI_COMM_TYPE_HOST,
  OMPI_COMM_TYPE_CU,
  OMPI_COMM_TYPE_CLUSTER
};
#define OMPI_COMM_TYPE_NODE MPI_COMM_TYPE_SHARED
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

/* Calls */

#define PMS_WITH_OLD_CALLS
#include "pms_mpi_4.h"
/* MPI_Get_version agrees with the header that a program was compiled with. */
PMS_EXPORT int MPI_Get_version(int* version, int* subversion) __asm__("MPI_Get_version_4_1");
PMS_EXPORT int PMPI_Get_version(int* version, int* subversion) __asm__("PMPI_Get_version_4_1");
#include "pms_mpi_calls.h"
#define MPI_Aint_add(base, offset) ((MPI_Aint)(base) + (MPI_Aint)(offset))
#define MPI_Aint_diff(end, start) ((MPI_Aint)(end) - (MPI_Aint)(start))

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
PMS_EXPORT MPI_Copy_function OMPI_C_MPI_NULL_COPY_FN, OMPI_C_MPI_DUP_FN;
PMS_EXPORT MPI_Delete_function OMPI_C_MPI_NULL_DELETE_FN;
#define MPI_NULL_COPY_FN OMPI_C_MPI_NULL_COPY_FN
#define MPI_DUP_FN OMPI_C_MPI_DUP_FN
#define MPI_NULL_DELETE_FN OMPI_C_MPI_NULL_DELETE_FN

#undef PMS_EXPORT

#ifdef __cplusplus
}
#endif

#endif
