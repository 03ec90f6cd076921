// What Open MPI has beyond the standard, and how tools recognise it.
#include <array>

#include "api/entry.hpp"
#include "api/loaded_object.hpp"
#include "face.hpp"

using namespace pms::api;

const char* pms::face::resource_for_split(int type) {
  constexpr std::array resources{"PU",       "Core",    "L1Cache", "L2Cache", "L3Cache", "Package",
                                 "NUMANode", "Machine", "Machine", "",        ""};
  static_assert(OMPI_COMM_TYPE_HWTHREAD + resources.size() == OMPI_COMM_TYPE_CLUSTER + 1);
  if (type < OMPI_COMM_TYPE_HWTHREAD || type > OMPI_COMM_TYPE_CLUSTER) return nullptr;
  return resources[type - OMPI_COMM_TYPE_HWTHREAD];
}

// generator/constants.py adds 65536 times a difference of exponents, which are powers of two from
// 128 on, to the number of a datatype whose Fortran type is not the usual one.
void pms::face::check_unknown_type_number(int number) {
  Slot<Type>* usual = Slot<Type>::with_number(number & 0xffff);
  if (usual == nullptr || !usual->is_predefined() || (number >> 16) % 128 != 0) return;
  const Error error(
      ErrorClass::type,
      "an option such as -fdefault-real-8 has changed the size of this datatype's Fortran type; "
      "use a datatype of the right size, such as MPI_REAL8, or compile with PMS_FIXED_KINDS=1 if "
      "the program means the usual size");
  deliver<Comm>(error, Errhandler{true}, MPI_COMM_NULL, ("P" + (*usual)->name).c_str());
}

// A program that was linked to this library by its own name gets that name alone.
std::string pms::face::library_version(const std::string& product) {
  bool by_own_name = false;
  for_each_loaded_object([&](const LoadedObject& object) {
    const bool is_stand_in = object.path().find("libpms_as_") != std::string_view::npos;
    const auto is_own = [](std::string_view library) { return library == "libmpi_pms.so.1"; };
    by_own_name = by_own_name || (!is_stand_in && object.needs(is_own));
  });
  return by_own_name ? product : "Open MPI v5.0.0 interface of " + product;
}

#pragma GCC visibility push(default)
extern "C" {

int PMPIX_Query_cuda_support() { return 0; }
int PMPIX_Query_rocm_support() { return 0; }

// mpi_f08 has the same two sentinels as mpif.h.
extern MPI_F08_status mpi_fortran_status_ignore_, mpi_fortran_statuses_ignore_;
MPI_F08_status* MPI_F08_STATUS_IGNORE = &mpi_fortran_status_ignore_;
MPI_F08_status* MPI_F08_STATUSES_IGNORE = &mpi_fortran_statuses_ignore_;
}
#pragma GCC visibility pop

// The predefined copy and delete functions of attributes, under the names that mpi.h gives them.
#define PMS_KEY_FUNCTIONS(prefix, Handle)                                       \
  int prefix##_DUP_FN(Handle, int, void*, void* value, void* copy, int* keep) { \
    *static_cast<void**>(copy) = value;                                         \
    *keep = 1;                                                                  \
    return MPI_SUCCESS;                                                         \
  }                                                                             \
  int prefix##_NULL_COPY_FN(Handle, int, void*, void*, void*, int* keep) {      \
    *keep = 0;                                                                  \
    return MPI_SUCCESS;                                                         \
  }                                                                             \
  int prefix##_NULL_DELETE_FN(Handle, int, void*, void*) { return MPI_SUCCESS; }
PMS_KEY_FUNCTIONS(OMPI_C_MPI, MPI_Comm)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_COMM, MPI_Comm)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_TYPE, MPI_Datatype)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_WIN, MPI_Win)

// Open MPI's mpi.h pulls its C++ bindings into every C++ file, so objects that use only the C
// interface still refer to these five functions of libmpi_cxx. Only the bindings call them.
#define PMS_CXX_BINDING(symbol, name) \
  extern "C" [[gnu::visibility("default")]] void symbol() { refuse_fatally(name); }

// NOLINTBEGIN(bugprone-reserved-identifier)
PMS_CXX_BINDING(_ZN3MPI4CommC2Ev, "MPI::Comm")
PMS_CXX_BINDING(_ZN3MPI8Datatype4FreeEv, "MPI::Datatype::Free")
PMS_CXX_BINDING(_ZN3MPI3Win4FreeEv, "MPI::Win::Free")
// NOLINTEND(bugprone-reserved-identifier)
PMS_CXX_BINDING(ompi_mpi_cxx_op_intercept, "MPI::Op")
PMS_CXX_BINDING(ompi_op_set_cxx_callback, "MPI::Op::Init")
