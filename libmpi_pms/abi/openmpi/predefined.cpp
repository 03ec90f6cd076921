// The predefined handles that only Open MPI has, and the numbers that Fortran knows them all by.
#include "api/predefined.hpp"

#include "api/file_call.hpp"
#include "api/request.hpp"
#include "openmpi/predefined_storage.hpp"

// Open MPI 5.0's MPI_ERRORS_ABORT, which mpi.h does not declare.
extern "C" ompi_errhandler_t ompi_mpi_errors_abort;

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

DatatypePtr pair_of(MPI_Datatype item) {
  const DatatypePtr& map = unwrap<Type>(item).map;
  return Datatype::Builder().add(0, 1, map).add(map->extent(), 1, map).finish();
}

void define_own_handles() {
  define_type(MPI_LOGICAL1, "MPI_LOGICAL1", Datatype::basic(1, 1), Element::logical8);
  define_type(MPI_LOGICAL2, "MPI_LOGICAL2", Datatype::basic(2, 2), Element::logical16);
  define_type(MPI_LOGICAL4, "MPI_LOGICAL4", Datatype::basic(4, 4), Element::logical32);
  define_type(MPI_LOGICAL8, "MPI_LOGICAL8", Datatype::basic(8, 8), Element::logical64);
  define_type(MPI_2COMPLEX, "MPI_2COMPLEX", pair_of(MPI_COMPLEX));
  define_type(MPI_2DOUBLE_COMPLEX, "MPI_2DOUBLE_COMPLEX", pair_of(MPI_COMPLEX16));
  Slot<Errhandler>::predefine(&ompi_mpi_errors_abort, Errhandler{true});
}

// Numbers them from 0. A null handle leaves its number without a slot.
template <class Object>
void number(std::initializer_list<HandleOf<Object>> handles) {
  for (const HandleOf<Object> handle : handles)
    Slot<Object>::give_next_number(Slot<Object>::find(handle));
}

}  // namespace

void complete_predefined_handles() {
  define_own_handles();
  number<Comm>({MPI_COMM_WORLD, MPI_COMM_SELF, MPI_COMM_NULL});
  // 12 and 28 are for MPI_INTEGER16 and MPI_REAL2, which do not exist.
  number<Type>({MPI_DATATYPE_NULL,
                MPI_BYTE,
                MPI_PACKED,
                MPI_UB,
                MPI_LB,
                MPI_CHARACTER,
                MPI_LOGICAL,
                MPI_INTEGER,
                MPI_INTEGER1,
                MPI_INTEGER2,
                MPI_INTEGER4,
                MPI_INTEGER8,
                MPI_DATATYPE_NULL,
                MPI_REAL,
                MPI_REAL4,
                MPI_REAL8,
                MPI_REAL16,
                MPI_DOUBLE_PRECISION,
                MPI_COMPLEX,
                MPI_COMPLEX8,
                MPI_COMPLEX16,
                MPI_COMPLEX32,
                MPI_DOUBLE_COMPLEX,
                MPI_2REAL,
                MPI_2DOUBLE_PRECISION,
                MPI_2INTEGER,
                MPI_2COMPLEX,
                MPI_2DOUBLE_COMPLEX,
                MPI_DATATYPE_NULL,
                MPI_LOGICAL1,
                MPI_LOGICAL2,
                MPI_LOGICAL4,
                MPI_LOGICAL8,
                MPI_WCHAR,
                MPI_CHAR,
                MPI_UNSIGNED_CHAR,
                MPI_SIGNED_CHAR,
                MPI_SHORT,
                MPI_UNSIGNED_SHORT,
                MPI_INT,
                MPI_UNSIGNED,
                MPI_LONG,
                MPI_UNSIGNED_LONG,
                MPI_LONG_LONG_INT,
                MPI_UNSIGNED_LONG_LONG,
                MPI_FLOAT,
                MPI_DOUBLE,
                MPI_LONG_DOUBLE,
                MPI_FLOAT_INT,
                MPI_DOUBLE_INT,
                MPI_LONG_DOUBLE_INT,
                MPI_LONG_INT,
                MPI_2INT,
                MPI_SHORT_INT,
                MPI_CXX_BOOL,
                MPI_CXX_FLOAT_COMPLEX,
                MPI_CXX_DOUBLE_COMPLEX,
                MPI_CXX_LONG_DOUBLE_COMPLEX,
                MPI_INT8_T,
                MPI_UINT8_T,
                MPI_INT16_T,
                MPI_UINT16_T,
                MPI_INT32_T,
                MPI_UINT32_T,
                MPI_INT64_T,
                MPI_UINT64_T,
                MPI_AINT,
                MPI_OFFSET,
                MPI_C_BOOL,
                MPI_C_COMPLEX,
                MPI_C_DOUBLE_COMPLEX,
                MPI_C_LONG_DOUBLE_COMPLEX,
                MPI_COUNT});
  number<Op>({MPI_OP_NULL, MPI_MAX, MPI_MIN, MPI_SUM, MPI_PROD, MPI_LAND, MPI_BAND, MPI_LOR,
              MPI_BOR, MPI_LXOR, MPI_BXOR, MPI_MAXLOC, MPI_MINLOC, MPI_REPLACE, MPI_NO_OP});
  number<Errhandler>(
      {MPI_ERRHANDLER_NULL, MPI_ERRORS_ARE_FATAL, MPI_ERRORS_RETURN, &ompi_mpi_errors_abort});
  number<Group>({MPI_GROUP_NULL, MPI_GROUP_EMPTY});
  number<Info>({MPI_INFO_NULL, MPI_INFO_ENV});
  number<Message>({MPI_MESSAGE_NULL, MPI_MESSAGE_NO_PROC});
  number<Request>({MPI_REQUEST_NULL});
  number<OpenFile>({MPI_FILE_NULL});
}

}  // namespace pms::face
