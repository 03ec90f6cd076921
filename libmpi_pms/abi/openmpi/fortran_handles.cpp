// Handles as Fortran numbers them. An invalid handle or number gives an invalid one.
#include "api/file_call.hpp"
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

template <class Object>
constexpr int null_number = std::is_same_v<Object, Comm> ? 2 : 0;

template <class Object>
MPI_Fint number_of(HandleOf<Object> handle) {
  const pms::GlobalLock lock;
  if (handle == Traits<Object>::null()) return null_number<Object>;
  auto* slot = Slot<Object>::find(handle);
  return slot != nullptr ? slot->number() : Slot<Object>::unnumbered;
}

template <class Object>
HandleOf<Object> handle_of(MPI_Fint number) {
  const pms::GlobalLock lock;
  if (number == null_number<Object>) return Traits<Object>::null();
  auto* slot = Slot<Object>::with_number(number);
  return slot != nullptr ? slot->handle() : nullptr;
}

}  // namespace

MPI_Fint PMPI_Comm_c2f(MPI_Comm handle) { return number_of<Comm>(handle); }
MPI_Comm PMPI_Comm_f2c(MPI_Fint number) { return handle_of<Comm>(number); }

MPI_Fint PMPI_Type_c2f(MPI_Datatype handle) { return number_of<Type>(handle); }
MPI_Datatype PMPI_Type_f2c(MPI_Fint number) { return handle_of<Type>(number); }

MPI_Fint PMPI_Group_c2f(MPI_Group handle) { return number_of<Group>(handle); }
MPI_Group PMPI_Group_f2c(MPI_Fint number) { return handle_of<Group>(number); }

MPI_Fint PMPI_Op_c2f(MPI_Op handle) { return number_of<Op>(handle); }
MPI_Op PMPI_Op_f2c(MPI_Fint number) { return handle_of<Op>(number); }

MPI_Fint PMPI_Request_c2f(MPI_Request handle) { return number_of<Request>(handle); }
MPI_Request PMPI_Request_f2c(MPI_Fint number) { return handle_of<Request>(number); }

MPI_Fint PMPI_Errhandler_c2f(MPI_Errhandler handle) { return number_of<Errhandler>(handle); }
MPI_Errhandler PMPI_Errhandler_f2c(MPI_Fint number) { return handle_of<Errhandler>(number); }

MPI_Fint PMPI_Info_c2f(MPI_Info handle) { return number_of<Info>(handle); }
MPI_Info PMPI_Info_f2c(MPI_Fint number) { return handle_of<Info>(number); }

MPI_Fint PMPI_File_c2f(MPI_File handle) { return number_of<OpenFile>(handle); }
MPI_File PMPI_File_f2c(MPI_Fint number) { return handle_of<OpenFile>(number); }

MPI_Fint PMPI_Message_c2f(MPI_Message handle) { return number_of<Message>(handle); }
MPI_Message PMPI_Message_f2c(MPI_Fint number) { return handle_of<Message>(number); }

// There are no windows.
MPI_Fint PMPI_Win_c2f(MPI_Win handle) { return handle == MPI_WIN_NULL ? 0 : -1; }
MPI_Win PMPI_Win_f2c(MPI_Fint number) { return number == 0 ? MPI_WIN_NULL : nullptr; }
