/* Declares the callbacks and calls, once a header has defined the handles of its binary interface.
 *
 * PMS_WITH_OLD_CALLS adds those that the standard ABI lacks: the conversions for Fortran, and the
 * calls that MPI-3 removed.
 */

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
typedef MPI_Comm_errhandler_function MPI_Handler_function;
typedef MPI_Comm_copy_attr_function MPI_Copy_function;
typedef MPI_Comm_delete_attr_function MPI_Delete_function;

typedef void MPI_User_function_c(void* left, void* right, MPI_Count* count, MPI_Datatype* type);
typedef void MPI_Session_errhandler_function(MPI_Session* handle, int* code, ...);
typedef MPI_Session_errhandler_function MPI_Session_errhandler_fn;
typedef int MPI_Datarep_conversion_function_c(void* data, MPI_Datatype type, MPI_Count count,
                                              void* stored, MPI_Offset position, void* state);
typedef void MPI_T_event_cb_function(MPI_T_event_instance event,
                                     MPI_T_event_registration registration, MPI_T_cb_safety safety,
                                     void* state);
typedef void MPI_T_event_free_cb_function(MPI_T_event_registration registration,
                                          MPI_T_cb_safety safety, void* state);
typedef void MPI_T_event_dropped_cb_function(MPI_Count count, MPI_T_event_registration registration,
                                             int source, MPI_T_cb_safety safety, void* state);

/* Every call has a second name, which a profiler uses to reach the library. */
#define PMS_DECLARE(result, name, parameters) \
  __attribute__((visibility("default"))) result MPI_##name parameters, PMPI_##name parameters

#define PMS_CALL PMS_DECLARE
#define PMS_LARGE PMS_DECLARE
#define PMS_COUNT int
#define PMS_DISP int
#define PMS_BYTES MPI_Aint
#include "pms_mpi_table.h"
#undef PMS_CALL
#undef PMS_LARGE
#undef PMS_COUNT
#undef PMS_DISP
#undef PMS_BYTES

#define PMS_CALL(result, name, parameters) struct pms_declared_already
#define PMS_LARGE(result, name, parameters) PMS_DECLARE(result, name##_c, parameters)
#define PMS_COUNT MPI_Count
#define PMS_DISP MPI_Aint
#define PMS_BYTES MPI_Count
#include "pms_mpi_table.h" /* NOLINT(readability-duplicate-include) */
#undef PMS_CALL
#undef PMS_LARGE
#undef PMS_COUNT
#undef PMS_DISP
#undef PMS_BYTES

#undef PMS_DECLARE
