// Fills in the predefined handles. The numbers are the ones that Fortran knows them by.
#include "api/file_call.hpp"
#include "api/predefined_storage.hpp"
#include "api/request.hpp"

// Open MPI 5.0's MPI_ERRORS_ABORT, which mpi.h does not declare.
extern "C" ompi_errhandler_t ompi_mpi_errors_abort;

namespace pms::api {
namespace {

static_assert(sizeof(Slot<MPI_Comm>) <= comm_storage);
static_assert(sizeof(Slot<MPI_Datatype>) <= type_storage);
static_assert(sizeof(Slot<MPI_Op>) <= op_storage);
static_assert(sizeof(Slot<MPI_Errhandler>) <= errhandler_storage);
static_assert(sizeof(Slot<MPI_Group>) <= small_storage);
static_assert(sizeof(Slot<MPI_Info>) <= small_storage);
static_assert(sizeof(long) == 8, "the table of datatypes is for 64-bit machines");

void define_type(MPI_Datatype handle, int number, const char* name, DatatypePtr map,
                 Element element = Element::opaque) {
  Slot<MPI_Datatype>::predefine(handle, number, Type{std::move(map), true, element, {}, name});
}

Form form_of(MPI_Datatype handle, Element element) {
  if (handle == MPI_LONG) return Form::signed_long;
  if (handle == MPI_UNSIGNED_LONG) return Form::unsigned_long;
  if (handle == MPI_WCHAR) return Form::wide_character;
  return element == Element::long_double || element == Element::complex_long_double ? Form::extended
                                                                                    : Form::plain;
}

void define_basic_types() {
  struct Basic {
    MPI_Datatype handle;
    int number;
    const char* name;
    std::size_t bytes, alignment;
    Element element;
  };
  constexpr std::size_t longest = sizeof(long double);
  using enum Element;
  for (const Basic& type : std::initializer_list<Basic>{
           {MPI_BYTE, 1, "MPI_BYTE", 1, 1, uint8},
           {MPI_PACKED, 2, "MPI_PACKED", 1, 1, opaque},
           {MPI_CHARACTER, 5, "MPI_CHARACTER", 1, 1, uint8},
           {MPI_LOGICAL, 6, "MPI_LOGICAL", 4, 4, logical32},
           {MPI_INTEGER, 7, "MPI_INTEGER", 4, 4, int32},
           {MPI_INTEGER1, 8, "MPI_INTEGER1", 1, 1, int8},
           {MPI_INTEGER2, 9, "MPI_INTEGER2", 2, 2, int16},
           {MPI_INTEGER4, 10, "MPI_INTEGER4", 4, 4, int32},
           {MPI_INTEGER8, 11, "MPI_INTEGER8", 8, 8, int64},
           {MPI_REAL, 13, "MPI_REAL", 4, 4, float32},
           {MPI_REAL4, 14, "MPI_REAL4", 4, 4, float32},
           {MPI_REAL8, 15, "MPI_REAL8", 8, 8, float64},
           {MPI_REAL16, 16, "MPI_REAL16", 16, 16, float128},
           {MPI_DOUBLE_PRECISION, 17, "MPI_DOUBLE_PRECISION", 8, 8, float64},
           {MPI_COMPLEX, 18, "MPI_COMPLEX", 8, 4, complex32},
           {MPI_COMPLEX8, 19, "MPI_COMPLEX8", 8, 4, complex32},
           {MPI_COMPLEX16, 20, "MPI_COMPLEX16", 16, 8, complex64},
           {MPI_COMPLEX32, 21, "MPI_COMPLEX32", 32, 16, complex128},
           {MPI_DOUBLE_COMPLEX, 22, "MPI_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_LOGICAL1, 29, "MPI_LOGICAL1", 1, 1, logical8},
           {MPI_LOGICAL2, 30, "MPI_LOGICAL2", 2, 2, logical16},
           {MPI_LOGICAL4, 31, "MPI_LOGICAL4", 4, 4, logical32},
           {MPI_LOGICAL8, 32, "MPI_LOGICAL8", 8, 8, logical64},
           {MPI_WCHAR, 33, "MPI_WCHAR", 4, 4, opaque},
           {MPI_CHAR, 34, "MPI_CHAR", 1, 1, int8},
           {MPI_UNSIGNED_CHAR, 35, "MPI_UNSIGNED_CHAR", 1, 1, uint8},
           {MPI_SIGNED_CHAR, 36, "MPI_SIGNED_CHAR", 1, 1, int8},
           {MPI_SHORT, 37, "MPI_SHORT", 2, 2, int16},
           {MPI_UNSIGNED_SHORT, 38, "MPI_UNSIGNED_SHORT", 2, 2, uint16},
           {MPI_INT, 39, "MPI_INT", 4, 4, int32},
           {MPI_UNSIGNED, 40, "MPI_UNSIGNED", 4, 4, uint32},
           {MPI_LONG, 41, "MPI_LONG", 8, 8, int64},
           {MPI_UNSIGNED_LONG, 42, "MPI_UNSIGNED_LONG", 8, 8, uint64},
           {MPI_LONG_LONG_INT, 43, "MPI_LONG_LONG_INT", 8, 8, int64},
           {MPI_UNSIGNED_LONG_LONG, 44, "MPI_UNSIGNED_LONG_LONG", 8, 8, uint64},
           {MPI_FLOAT, 45, "MPI_FLOAT", 4, 4, float32},
           {MPI_DOUBLE, 46, "MPI_DOUBLE", 8, 8, float64},
           {MPI_LONG_DOUBLE, 47, "MPI_LONG_DOUBLE", longest, longest, long_double},
           {MPI_CXX_BOOL, 54, "MPI_CXX_BOOL", 1, 1, logical8},
           {MPI_CXX_FLOAT_COMPLEX, 55, "MPI_CXX_FLOAT_COMPLEX", 8, 4, complex32},
           {MPI_CXX_DOUBLE_COMPLEX, 56, "MPI_CXX_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_CXX_LONG_DOUBLE_COMPLEX, 57, "MPI_CXX_LONG_DOUBLE_COMPLEX", 2 * longest, longest,
            complex_long_double},
           {MPI_INT8_T, 58, "MPI_INT8_T", 1, 1, int8},
           {MPI_UINT8_T, 59, "MPI_UINT8_T", 1, 1, uint8},
           {MPI_INT16_T, 60, "MPI_INT16_T", 2, 2, int16},
           {MPI_UINT16_T, 61, "MPI_UINT16_T", 2, 2, uint16},
           {MPI_INT32_T, 62, "MPI_INT32_T", 4, 4, int32},
           {MPI_UINT32_T, 63, "MPI_UINT32_T", 4, 4, uint32},
           {MPI_INT64_T, 64, "MPI_INT64_T", 8, 8, int64},
           {MPI_UINT64_T, 65, "MPI_UINT64_T", 8, 8, uint64},
           {MPI_AINT, 66, "MPI_AINT", 8, 8, int64},
           {MPI_OFFSET, 67, "MPI_OFFSET", 8, 8, int64},
           {MPI_C_BOOL, 68, "MPI_C_BOOL", 1, 1, logical8},
           {MPI_C_COMPLEX, 69, "MPI_C_COMPLEX", 8, 4, complex32},
           {MPI_C_DOUBLE_COMPLEX, 70, "MPI_C_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_C_LONG_DOUBLE_COMPLEX, 71, "MPI_C_LONG_DOUBLE_COMPLEX", 2 * longest, longest,
            complex_long_double},
           {MPI_COUNT, 72, "MPI_COUNT", 8, 8, int64},
       }) {
    define_type(type.handle, type.number, type.name,
                Datatype::basic(type.bytes, type.alignment, form_of(type.handle, type.element)),
                type.element);
  }
  define_type(MPI_UB, 3, "MPI_UB", Datatype::upper_marker());
  define_type(MPI_LB, 4, "MPI_LB", Datatype::lower_marker());
}

void define_pairs() {
  struct Pair {
    MPI_Datatype handle;
    int number;
    const char* name;
    MPI_Datatype value, location;
    Element element;
  };
  using enum Element;
  for (const Pair& pair : std::initializer_list<Pair>{
           {MPI_2REAL, 23, "MPI_2REAL", MPI_REAL, MPI_REAL, float_at_float},
           {MPI_2DOUBLE_PRECISION, 24, "MPI_2DOUBLE_PRECISION", MPI_REAL8, MPI_REAL8,
            double_at_double},
           {MPI_2INTEGER, 25, "MPI_2INTEGER", MPI_INTEGER, MPI_INTEGER, int_at_int},
           {MPI_2COMPLEX, 26, "MPI_2COMPLEX", MPI_COMPLEX, MPI_COMPLEX, opaque},
           {MPI_2DOUBLE_COMPLEX, 27, "MPI_2DOUBLE_COMPLEX", MPI_COMPLEX16, MPI_COMPLEX16, opaque},
           {MPI_FLOAT_INT, 48, "MPI_FLOAT_INT", MPI_FLOAT, MPI_INT, float_at_int},
           {MPI_DOUBLE_INT, 49, "MPI_DOUBLE_INT", MPI_DOUBLE, MPI_INT, double_at_int},
           {MPI_LONG_DOUBLE_INT, 50, "MPI_LONG_DOUBLE_INT", MPI_LONG_DOUBLE, MPI_INT,
            long_double_at_int},
           {MPI_LONG_INT, 51, "MPI_LONG_INT", MPI_LONG, MPI_INT, long_at_int},
           {MPI_2INT, 52, "MPI_2INT", MPI_INT, MPI_INT, int_at_int},
           {MPI_SHORT_INT, 53, "MPI_SHORT_INT", MPI_SHORT, MPI_INT, short_at_int},
       }) {
    const DatatypePtr& value = unwrap(pair.value).map;
    const DatatypePtr& location = unwrap(pair.location).map;
    const std::ptrdiff_t offset = std::max(value->extent(), location->extent());
    define_type(pair.handle, pair.number, pair.name,
                Datatype::Builder().add(0, 1, value).add(offset, 1, location).finish(),
                pair.element);
  }
}

void define_operators() {
  using enum Operator;
  int number = 0;
  for (const auto& [handle, op] : std::initializer_list<std::pair<MPI_Op, Op>>{
           {MPI_MAX, {"MPI_MAX", max}},
           {MPI_MIN, {"MPI_MIN", min}},
           {MPI_SUM, {"MPI_SUM", sum}},
           {MPI_PROD, {"MPI_PROD", product}},
           {MPI_LAND, {"MPI_LAND", logical_and}},
           {MPI_BAND, {"MPI_BAND", bit_and}},
           {MPI_LOR, {"MPI_LOR", logical_or}},
           {MPI_BOR, {"MPI_BOR", bit_or}},
           {MPI_LXOR, {"MPI_LXOR", logical_xor}},
           {MPI_BXOR, {"MPI_BXOR", bit_xor}},
           {MPI_MAXLOC, {"MPI_MAXLOC", max_location}},
           {MPI_MINLOC, {"MPI_MINLOC", min_location}},
           {MPI_REPLACE, {"MPI_REPLACE", replace}},
           {MPI_NO_OP, {"MPI_NO_OP", no_op}},
       }) {
    Slot<MPI_Op>::predefine(handle, ++number, op);
  }
}

template <class... Handles>
void number_nulls() {
  (Slot<Handles>::give_number(Traits<Handles>::null(), null_number<Handles>), ...);
}

}  // namespace

void predefine_handles(Messenger& messenger) {
  number_nulls<MPI_Comm, MPI_Datatype, MPI_Group, MPI_Op, MPI_Request, MPI_Errhandler, MPI_Info,
               MPI_Message, MPI_File>();
  define_basic_types();
  define_pairs();
  define_operators();
  Slot<MPI_Group>::predefine(MPI_GROUP_EMPTY, 1);
  Slot<MPI_Info>::predefine(MPI_INFO_ENV, 1,
                            Info{{"maxprocs", std::to_string(messenger.job().size())}});
  Slot<MPI_Errhandler>::predefine(MPI_ERRORS_ARE_FATAL, 1, Errhandler{true});
  Slot<MPI_Errhandler>::predefine(MPI_ERRORS_RETURN, 2, Errhandler{false});
  Slot<MPI_Errhandler>::predefine(&ompi_mpi_errors_abort, 3, Errhandler{true});
  const Ref fatal(MPI_ERRORS_ARE_FATAL);
  Slot<MPI_Comm>::predefine(MPI_COMM_WORLD, 0, Communicator::world(messenger), fatal)
      .set_name("MPI_COMM_WORLD");
  Slot<MPI_Comm>::predefine(MPI_COMM_SELF, 1, Communicator::self(messenger), fatal)
      .set_name("MPI_COMM_SELF");
  Slot<MPI_Message>::predefine(MPI_MESSAGE_NO_PROC, 1, Message{nullptr, Ref(MPI_COMM_SELF)});
}

}  // namespace pms::api
