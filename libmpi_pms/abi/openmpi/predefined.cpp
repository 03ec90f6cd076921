// The memory behind the predefined handles, those that only Open MPI has, and the numbers that
// Fortran knows them all by.
#include "api/predefined.hpp"

#include "api/file_call.hpp"
#include "api/request.hpp"

using namespace pms::api;

// An executable copies the objects into itself when it is loaded, with the size that they had in
// the library it was linked to. So each has Open MPI's size and holds nothing until MPI_Init.
template <std::size_t bytes, class Content = std::byte>
struct alignas(std::max_align_t) Room {
  static_assert(sizeof(Content) <= bytes);
  std::array<std::byte, bytes> contents;
};

struct ompi_communicator_t : Room<512, Slot<Comm>> {};
struct ompi_datatype_t : Room<512, Slot<Type>> {};
struct ompi_op_t : Room<2048, Slot<Op>> {};
struct ompi_errhandler_t : Room<1024, Slot<Errhandler>> {};
struct ompi_group_t : Room<256, Slot<pms::Group>> {};
struct ompi_info_t : Room<256, Slot<Info>> {};
struct ompi_message_t : Room<256, Slot<Message>> {};
// These have only a null handle, which holds no slot.
struct ompi_request_t : Room<256> {};
struct ompi_file_t : Room<1536> {};
struct ompi_win_t : Room<512> {};
struct ompi_instance_t : Room<512> {};

#include "objects.inc"
// Only Open MPI's own header has this one, for its C++ bindings.
[[gnu::visibility("default")]] ompi_errhandler_t ompi_mpi_errors_throw_exceptions;

namespace pms::face {
namespace {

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
