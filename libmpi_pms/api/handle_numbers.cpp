// Handles as integers, which is how Fortran has them. An invalid handle or number gives an invalid
// one.
#include "api/file_call.hpp"
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define PMS_CONVERSIONS(prefix, Object)                                             \
  int prefix##_toint(HandleOf<Object> handle) {                                     \
    const GlobalLock lock;                                                          \
    return face::number_of<Slot<Object>>(handle);                                   \
  }                                                                                 \
  HandleOf<Object> prefix##_fromint(int number) {                                   \
    const GlobalLock lock;                                                          \
    return face::handle_with_number<Slot<Object>>(number);                          \
  }                                                                                 \
  MPI_Fint prefix##_c2f(HandleOf<Object> handle) { return prefix##_toint(handle); } \
  HandleOf<Object> prefix##_f2c(MPI_Fint number) { return prefix##_fromint(number); }
// NOLINTEND(bugprone-macro-parentheses)

PMS_CONVERSIONS(PMPI_Comm, Comm)
PMS_CONVERSIONS(PMPI_Type, Type)
PMS_CONVERSIONS(PMPI_Group, Group)
PMS_CONVERSIONS(PMPI_Op, Op)
PMS_CONVERSIONS(PMPI_Request, Request)
PMS_CONVERSIONS(PMPI_Message, Message)
PMS_CONVERSIONS(PMPI_Errhandler, Errhandler)
PMS_CONVERSIONS(PMPI_Info, Info)
PMS_CONVERSIONS(PMPI_File, OpenFile)
PMS_CONVERSIONS(PMPI_Win, Window)
PMS_CONVERSIONS(PMPI_Session, Session)
