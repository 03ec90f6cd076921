// The predefined handles that only Open MPI has, and the numbers that Fortran knows them all by.
#include "api/predefined.hpp"

#include "api/file_call.hpp"
#include "api/request.hpp"
#include "openmpi/predefined_storage.hpp"

namespace pms::face {
namespace {

using namespace api;

static_assert(sizeof(Slot<Comm>) <= comm_storage);
static_assert(sizeof(Slot<Type>) <= type_storage);
static_assert(sizeof(Slot<Op>) <= op_storage);
static_assert(sizeof(Slot<Errhandler>) <= errhandler_storage);
static_assert(sizeof(Slot<Group>) <= small_storage);
static_assert(sizeof(Slot<Info>) <= small_storage);
static_assert(sizeof(Slot<Message>) <= small_storage);

DatatypePtr pair_of(MPI_Datatype item) { return Datatype::contiguous(2, unwrap<Type>(item).map); }

void define_own_handles() {
  define_type(&ompi_mpi_short_float, "MPIX_SHORT_FLOAT", Datatype::basic(2, 2), Element::float16);
  define_type(&ompi_mpi_c_short_float_complex, "MPIX_C_SHORT_FLOAT_COMPLEX", Datatype::basic(4, 2),
              Element::complex16);
  define_type(&ompi_mpi_cxx_sfltcplex, "MPIX_CXX_SHORT_FLOAT_COMPLEX", Datatype::basic(4, 2),
              Element::complex16);
  const Type& longest = unwrap<Type>(MPI_C_LONG_DOUBLE_COMPLEX);
  define_type(&ompi_mpi_ldblcplex, "MPI_LONG_DOUBLE_COMPLEX", longest.map, longest.element);
  define_type(MPI_2COMPLEX, "MPI_2COMPLEX", pair_of(MPI_COMPLEX));
  define_type(MPI_2DOUBLE_COMPLEX, "MPI_2DOUBLE_COMPLEX", pair_of(MPI_COMPLEX16));
}

template <class Object>
void number(HandleOf<Object> handle, int its_number) {
  if (auto* slot = Slot<Object>::find(handle)) slot->set_number(its_number);
}

}  // namespace

void complete_predefined_handles() {
  define_own_handles();
#include "handle_numbers.inc"
  number<Type>(&ompi_mpi_short_float, 74);
  number<Type>(&ompi_mpi_c_short_float_complex, 75);
  number<Type>(&ompi_mpi_cxx_sfltcplex, 76);
}

}  // namespace pms::face
