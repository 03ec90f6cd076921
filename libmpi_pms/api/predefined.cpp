#include "api/predefined.hpp"

#include "datatype/external.hpp"

namespace pms::api {
namespace {

static_assert(sizeof(long) == 8, "the table of datatypes is for 64-bit machines");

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
    const char* name;
    std::size_t bytes, alignment;
    Element element;
  };
  constexpr std::size_t longest = sizeof(long double);
  using enum Element;
  for (const Basic& type : std::initializer_list<Basic>{
           {MPI_BYTE, "MPI_BYTE", 1, 1, uint8},
           {MPI_PACKED, "MPI_PACKED", 1, 1, opaque},
           {MPI_CHARACTER, "MPI_CHARACTER", 1, 1, uint8},
           {MPI_LOGICAL, "MPI_LOGICAL", 4, 4, logical32},
           {MPI_LOGICAL1, "MPI_LOGICAL1", 1, 1, logical8},
           {MPI_LOGICAL2, "MPI_LOGICAL2", 2, 2, logical16},
           {MPI_LOGICAL4, "MPI_LOGICAL4", 4, 4, logical32},
           {MPI_LOGICAL8, "MPI_LOGICAL8", 8, 8, logical64},
#ifdef MPI_LOGICAL16
           {MPI_LOGICAL16, "MPI_LOGICAL16", 16, 16, logical128},
#endif
           {MPI_INTEGER16, "MPI_INTEGER16", 16, 16, int128},
           {MPI_REAL2, "MPI_REAL2", 2, 2, float16},
           {MPI_COMPLEX4, "MPI_COMPLEX4", 4, 2, complex16},
           {MPI_INTEGER, "MPI_INTEGER", 4, 4, int32},
           {MPI_INTEGER1, "MPI_INTEGER1", 1, 1, int8},
           {MPI_INTEGER2, "MPI_INTEGER2", 2, 2, int16},
           {MPI_INTEGER4, "MPI_INTEGER4", 4, 4, int32},
           {MPI_INTEGER8, "MPI_INTEGER8", 8, 8, int64},
           {MPI_REAL, "MPI_REAL", 4, 4, float32},
           {MPI_REAL4, "MPI_REAL4", 4, 4, float32},
           {MPI_REAL8, "MPI_REAL8", 8, 8, float64},
           {MPI_REAL16, "MPI_REAL16", 16, 16, float128},
           {MPI_DOUBLE_PRECISION, "MPI_DOUBLE_PRECISION", 8, 8, float64},
           {MPI_COMPLEX, "MPI_COMPLEX", 8, 4, complex32},
           {MPI_COMPLEX8, "MPI_COMPLEX8", 8, 4, complex32},
           {MPI_COMPLEX16, "MPI_COMPLEX16", 16, 8, complex64},
           {MPI_COMPLEX32, "MPI_COMPLEX32", 32, 16, complex128},
           {MPI_DOUBLE_COMPLEX, "MPI_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_WCHAR, "MPI_WCHAR", 4, 4, opaque},
           {MPI_CHAR, "MPI_CHAR", 1, 1, int8},
           {MPI_UNSIGNED_CHAR, "MPI_UNSIGNED_CHAR", 1, 1, uint8},
           {MPI_SIGNED_CHAR, "MPI_SIGNED_CHAR", 1, 1, int8},
           {MPI_SHORT, "MPI_SHORT", 2, 2, int16},
           {MPI_UNSIGNED_SHORT, "MPI_UNSIGNED_SHORT", 2, 2, uint16},
           {MPI_INT, "MPI_INT", 4, 4, int32},
           {MPI_UNSIGNED, "MPI_UNSIGNED", 4, 4, uint32},
           {MPI_LONG, "MPI_LONG", 8, 8, int64},
           {MPI_UNSIGNED_LONG, "MPI_UNSIGNED_LONG", 8, 8, uint64},
           {MPI_LONG_LONG_INT, "MPI_LONG_LONG_INT", 8, 8, int64},
           {MPI_UNSIGNED_LONG_LONG, "MPI_UNSIGNED_LONG_LONG", 8, 8, uint64},
           {MPI_FLOAT, "MPI_FLOAT", 4, 4, float32},
           {MPI_DOUBLE, "MPI_DOUBLE", 8, 8, float64},
           {MPI_LONG_DOUBLE, "MPI_LONG_DOUBLE", longest, longest, long_double},
           {MPI_CXX_BOOL, "MPI_CXX_BOOL", 1, 1, logical8},
           {MPI_CXX_FLOAT_COMPLEX, "MPI_CXX_FLOAT_COMPLEX", 8, 4, complex32},
           {MPI_CXX_DOUBLE_COMPLEX, "MPI_CXX_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_CXX_LONG_DOUBLE_COMPLEX, "MPI_CXX_LONG_DOUBLE_COMPLEX", 2 * longest, longest,
            complex_long_double},
           {MPI_INT8_T, "MPI_INT8_T", 1, 1, int8},
           {MPI_UINT8_T, "MPI_UINT8_T", 1, 1, uint8},
           {MPI_INT16_T, "MPI_INT16_T", 2, 2, int16},
           {MPI_UINT16_T, "MPI_UINT16_T", 2, 2, uint16},
           {MPI_INT32_T, "MPI_INT32_T", 4, 4, int32},
           {MPI_UINT32_T, "MPI_UINT32_T", 4, 4, uint32},
           {MPI_INT64_T, "MPI_INT64_T", 8, 8, int64},
           {MPI_UINT64_T, "MPI_UINT64_T", 8, 8, uint64},
           {MPI_AINT, "MPI_AINT", 8, 8, int64},
           {MPI_OFFSET, "MPI_OFFSET", 8, 8, int64},
           {MPI_C_BOOL, "MPI_C_BOOL", 1, 1, logical8},
           {MPI_C_COMPLEX, "MPI_C_COMPLEX", 8, 4, complex32},
           {MPI_C_DOUBLE_COMPLEX, "MPI_C_DOUBLE_COMPLEX", 16, 8, complex64},
           {MPI_C_LONG_DOUBLE_COMPLEX, "MPI_C_LONG_DOUBLE_COMPLEX", 2 * longest, longest,
            complex_long_double},
           {MPI_COUNT, "MPI_COUNT", 8, 8, int64},
       }) {
    define_type(type.handle, type.name,
                Datatype::basic(type.bytes, type.alignment, form_of(type.handle, type.element)),
                type.element);
  }
#ifdef MPI_UB
  define_type(MPI_UB, "MPI_UB", Datatype::upper_marker());
  define_type(MPI_LB, "MPI_LB", Datatype::lower_marker());
#endif
}

void define_pairs() {
  for (const PairType& pair : pair_types()) {
    const DatatypePtr& value = unwrap<Type>(pair.value).map;
    const DatatypePtr& location = unwrap<Type>(pair.location).map;
    const std::ptrdiff_t offset = std::max(value->extent(), location->extent());
    define_type(pair.handle, pair.name,
                Datatype::Builder().add(0, 1, value).add(offset, 1, location).finish(),
                pair.element);
  }
}

void define_operators() {
  using enum Operator;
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
    Slot<Op>::predefine(handle, op);
  }
}

}  // namespace

std::array<PairType, 9> pair_types() {
  using enum Element;
  return {{
      {MPI_2REAL, "MPI_2REAL", MPI_REAL, MPI_REAL, float_at_float},
      {MPI_2DOUBLE_PRECISION, "MPI_2DOUBLE_PRECISION", MPI_DOUBLE_PRECISION, MPI_DOUBLE_PRECISION,
       double_at_double},
      {MPI_2INTEGER, "MPI_2INTEGER", MPI_INTEGER, MPI_INTEGER, int_at_int},
      {MPI_FLOAT_INT, "MPI_FLOAT_INT", MPI_FLOAT, MPI_INT, float_at_int},
      {MPI_DOUBLE_INT, "MPI_DOUBLE_INT", MPI_DOUBLE, MPI_INT, double_at_int},
      {MPI_LONG_DOUBLE_INT, "MPI_LONG_DOUBLE_INT", MPI_LONG_DOUBLE, MPI_INT, long_double_at_int},
      {MPI_LONG_INT, "MPI_LONG_INT", MPI_LONG, MPI_INT, long_at_int},
      {MPI_2INT, "MPI_2INT", MPI_INT, MPI_INT, int_at_int},
      {MPI_SHORT_INT, "MPI_SHORT_INT", MPI_SHORT, MPI_INT, short_at_int},
  }};
}

void define_type(MPI_Datatype handle, const char* name, const DatatypePtr& map, Element element) {
  Type& type = Slot<Type>::predefine(
      handle, Type{Datatype::predefined(*map, element), true, element, {}, name});
  const std::size_t bytes = external_size(*map);
  type.external = bytes == map->size() ? type.map : Datatype::basic(bytes, 1);
}

void predefine_handles(Messenger& messenger) {
  define_basic_types();
  define_pairs();
  define_operators();
  Slot<Group>::predefine(MPI_GROUP_EMPTY);
  Slot<Info>::predefine(MPI_INFO_ENV, Info{{"maxprocs", std::to_string(messenger.job().size())}});
  Slot<Errhandler>::predefine(MPI_ERRORS_ARE_FATAL, Errhandler{true});
  Slot<Errhandler>::predefine(MPI_ERRORS_ABORT, Errhandler{true});
  Slot<Errhandler>::predefine(MPI_ERRORS_RETURN, Errhandler{false});
  const Ref<Errhandler> fatal(MPI_ERRORS_ARE_FATAL);
  Slot<Comm>::predefine(MPI_COMM_WORLD, Communicator::world(messenger), fatal)
      .set_name("MPI_COMM_WORLD");
  Slot<Comm>::predefine(MPI_COMM_SELF, Communicator::self(messenger), fatal)
      .set_name("MPI_COMM_SELF");
  Slot<Message>::predefine(MPI_MESSAGE_NO_PROC, Message{nullptr, Ref<Comm>(MPI_COMM_SELF)});
  face::complete_predefined_handles();
}

}  // namespace pms::api
