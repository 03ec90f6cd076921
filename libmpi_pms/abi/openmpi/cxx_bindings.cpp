// Open MPI's mpi.h pulls its C++ bindings into every C++ file, so objects that use only the C
// interface still refer to these five functions of libmpi_cxx. Only the bindings call them.
#include "api/entry.hpp"

#define PMS_CXX_BINDING(symbol, name) \
  extern "C" [[gnu::visibility("default")]] void symbol() { pms::api::refuse_fatally(name); }

// NOLINTBEGIN(bugprone-reserved-identifier)
PMS_CXX_BINDING(_ZN3MPI4CommC2Ev, "MPI::Comm")
PMS_CXX_BINDING(_ZN3MPI8Datatype4FreeEv, "MPI::Datatype::Free")
PMS_CXX_BINDING(_ZN3MPI3Win4FreeEv, "MPI::Win::Free")
// NOLINTEND(bugprone-reserved-identifier)
PMS_CXX_BINDING(ompi_mpi_cxx_op_intercept, "MPI::Op")
PMS_CXX_BINDING(ompi_op_set_cxx_callback, "MPI::Op::Init")
