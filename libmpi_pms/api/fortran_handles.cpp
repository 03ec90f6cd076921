// Handles as Fortran numbers them. An invalid handle or number gives an invalid one.
#include "api/file_call.hpp"
#include "api/request.hpp"

using namespace pms::api;

namespace {

template <class Handle>
MPI_Fint number_of(Handle handle) {
  const pms::Turn turn;
  if (handle == Traits<Handle>::null()) return null_number<Handle>;
  auto* slot = Slot<Handle>::find(handle);
  return slot != nullptr ? slot->number() : Slot<Handle>::unnumbered;
}

template <class Handle>
Handle handle_of(MPI_Fint number) {
  const pms::Turn turn;
  return Slot<Handle>::with_number(number);
}

}  // namespace

MPI_Fint PMPI_Comm_c2f(MPI_Comm handle) { return number_of(handle); }
MPI_Comm PMPI_Comm_f2c(MPI_Fint number) { return handle_of<MPI_Comm>(number); }

MPI_Fint PMPI_Type_c2f(MPI_Datatype handle) { return number_of(handle); }
MPI_Datatype PMPI_Type_f2c(MPI_Fint number) { return handle_of<MPI_Datatype>(number); }

MPI_Fint PMPI_Group_c2f(MPI_Group handle) { return number_of(handle); }
MPI_Group PMPI_Group_f2c(MPI_Fint number) { return handle_of<MPI_Group>(number); }

MPI_Fint PMPI_Op_c2f(MPI_Op handle) { return number_of(handle); }
MPI_Op PMPI_Op_f2c(MPI_Fint number) { return handle_of<MPI_Op>(number); }

MPI_Fint PMPI_Request_c2f(MPI_Request handle) { return number_of(handle); }
MPI_Request PMPI_Request_f2c(MPI_Fint number) { return handle_of<MPI_Request>(number); }

MPI_Fint PMPI_Errhandler_c2f(MPI_Errhandler handle) { return number_of(handle); }
MPI_Errhandler PMPI_Errhandler_f2c(MPI_Fint number) { return handle_of<MPI_Errhandler>(number); }

MPI_Fint PMPI_Info_c2f(MPI_Info handle) { return number_of(handle); }
MPI_Info PMPI_Info_f2c(MPI_Fint number) { return handle_of<MPI_Info>(number); }

MPI_Fint PMPI_File_c2f(MPI_File handle) { return number_of(handle); }
MPI_File PMPI_File_f2c(MPI_Fint number) { return handle_of<MPI_File>(number); }

MPI_Fint PMPI_Message_c2f(MPI_Message handle) { return number_of(handle); }
MPI_Message PMPI_Message_f2c(MPI_Fint number) { return handle_of<MPI_Message>(number); }

// There are no windows.
MPI_Fint PMPI_Win_c2f(MPI_Win handle) { return handle == MPI_WIN_NULL ? 0 : -1; }
MPI_Win PMPI_Win_f2c(MPI_Fint number) { return number == 0 ? MPI_WIN_NULL : nullptr; }
