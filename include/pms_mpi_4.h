/* What MPI-4 adds to the types and values of mpi.h, which includes this file. They are those of
 * Open MPI 5.0, as far as it has any.
 */

typedef struct ompi_instance_t* MPI_Session;
typedef struct ompi_f08_status_public_t {
  MPI_Fint MPI_SOURCE, MPI_TAG, MPI_ERROR, pms_private[3];
} MPI_F08_status;
PMS_EXPORT extern MPI_F08_status *MPI_F08_STATUS_IGNORE, *MPI_F08_STATUSES_IGNORE;

typedef struct pms_event_registration* MPI_T_event_registration;
typedef struct pms_event_instance* MPI_T_event_instance;
typedef int MPI_T_cb_safety;
enum {
  MPI_T_CB_REQUIRE_NONE,
  MPI_T_CB_REQUIRE_MPI_RESTRICTED,
  MPI_T_CB_REQUIRE_THREAD_SAFE,
  MPI_T_CB_REQUIRE_ASYNC_SIGNAL_SAFE
};
typedef int MPI_T_source_order;
enum { MPI_T_SOURCE_ORDERED, MPI_T_SOURCE_UNORDERED };

PMS_EXPORT extern struct ompi_instance_t ompi_mpi_instance_null;
#define MPI_SESSION_NULL (&ompi_mpi_instance_null)
PMS_EXPORT extern struct ompi_errhandler_t ompi_mpi_errors_abort;
#define MPI_ERRORS_ABORT (&ompi_mpi_errors_abort)
PMS_EXPORT extern struct ompi_datatype_t ompi_mpi_integer16, ompi_mpi_real2, ompi_mpi_complex4,
    ompi_mpi_short_float, ompi_mpi_c_short_float_complex, ompi_mpi_cxx_sfltcplex,
    ompi_mpi_ldblcplex;
#define MPI_INTEGER16 (&ompi_mpi_integer16)
#define MPI_REAL2 (&ompi_mpi_real2)
#define MPI_COMPLEX4 (&ompi_mpi_complex4)

#define MPI_COMM_TYPE_HW_UNGUIDED 12
#define MPI_COMM_TYPE_HW_GUIDED 13
#define MPI_ERR_PROC_ABORTED 74
#define MPI_ERR_SESSION 78
#define MPI_ERR_VALUE_TOO_LARGE 79
#define MPI_F_SOURCE 0
#define MPI_F_TAG 1
#define MPI_F_ERROR 2
#define MPI_F_STATUS_SIZE 6
#define MPI_MAX_PSET_NAME_LEN 512
#define MPI_MAX_STRINGTAG_LEN 1024

/* Open MPI has none of these. */
#define MPI_COMBINER_VALUE_INDEX 19
#define MPI_CONVERSION_FN_NULL_C ((MPI_Datarep_conversion_function_c*)0)
#define MPI_ERR_ERRHANDLER 80
#define MPI_T_BIND_MPI_SESSION 11
#define MPI_T_ERR_NOT_ACCESSIBLE 81
#define MPI_T_ERR_NOT_SUPPORTED 82
#define MPI_COMM_TYPE_RESOURCE_GUIDED 14
#define MPI_BUFFER_AUTOMATIC ((void*)4)
#define MPI_ERR_ABI MPI_ERR_OTHER
