// The datatypes for Fortran's kinds.
#include <map>

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

struct Kind90 {
  int digits, range;
  MPI_Datatype type;
};

// Such a type is predefined, so the same arguments give the same handle.
MPI_Datatype kind_type(int combiner, const std::vector<int>& arguments,
                       std::initializer_list<Kind90> kinds) {
  static auto& made = *new std::map<std::pair<int, std::vector<int>>, MPI_Datatype>;
  const int digits = arguments.size() == 2 ? arguments.front() : MPI_UNDEFINED;
  const int range = arguments.back();
  for (const Kind90& kind : kinds) {
    if (digits > kind.digits || range > kind.range ||
        (digits == MPI_UNDEFINED && range == MPI_UNDEFINED))
      continue;
    MPI_Datatype& handle = made[{combiner, arguments}];
    if (handle != MPI_Datatype{}) return handle;
    const Type& base = unwrap<Type>(kind.type);
    auto& slot = Slot<Type>::create(Type{base.map, true, base.element, {combiner, arguments}});
    slot->external = base.external;
    slot.make_permanent();
    return handle = slot.handle();
  }
  fail(ErrorClass::argument, "no Fortran kind has that precision and range");
}

}  // namespace

int PMPI_Type_create_f90_integer(int range, MPI_Datatype* type) {
  return enter([&] {
    out(type) = kind_type(MPI_COMBINER_F90_INTEGER, {range},
                          {{0, 2, MPI_INTEGER1},
                           {0, 4, MPI_INTEGER2},
                           {0, 9, MPI_INTEGER4},
                           {0, 18, MPI_INTEGER8},
                           {0, 38, MPI_INTEGER16}});
  });
}

int PMPI_Type_create_f90_real(int digits, int range, MPI_Datatype* type) {
  return enter([&] {
    out(type) = kind_type(MPI_COMBINER_F90_REAL, {digits, range},
                          {{6, 37, MPI_REAL4},
                           {15, 307, MPI_REAL8},
                           {18, 4931, MPI_LONG_DOUBLE},
                           {33, 4931, MPI_REAL16}});
  });
}

int PMPI_Type_create_f90_complex(int digits, int range, MPI_Datatype* type) {
  return enter([&] {
    out(type) = kind_type(MPI_COMBINER_F90_COMPLEX, {digits, range},
                          {{6, 37, MPI_COMPLEX8},
                           {15, 307, MPI_COMPLEX16},
                           {18, 4931, MPI_C_LONG_DOUBLE_COMPLEX},
                           {33, 4931, MPI_COMPLEX32}});
  });
}
