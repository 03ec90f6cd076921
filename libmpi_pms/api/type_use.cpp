// Committing, freeing and asking about datatypes.
#include <algorithm>

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

const Datatype& map_of(MPI_Datatype type) { return *unwrap<Type>(type).map; }

template <class Number>
void describe(const Bounds& bounds, Number* lower, Number* extent) {
  out(lower) = bounds.lower;
  out(extent) = bounds.extent();
}

}  // namespace

int PMPI_Type_commit(MPI_Datatype* type) {
  return enter([&] { unwrap<Type>(out(type)).committed = true; });
}

int PMPI_Type_free(MPI_Datatype* type) {
  return enter([&] { free_with_attributes<Type>(out(type)); });
}

int PMPI_Type_size(MPI_Datatype type, int* bytes) {
  return enter([&] { out(bytes) = narrowed(map_of(type).size()); });
}

int PMPI_Type_size_x(MPI_Datatype type, MPI_Count* bytes) {
  return enter([&] { out(bytes) = static_cast<MPI_Count>(map_of(type).size()); });
}

int PMPI_Type_get_extent(MPI_Datatype type, MPI_Aint* lower, MPI_Aint* extent) {
  return enter([&] { describe(map_of(type).bounds(), lower, extent); });
}

int PMPI_Type_get_extent_x(MPI_Datatype type, MPI_Count* lower, MPI_Count* extent) {
  return enter([&] { describe(map_of(type).bounds(), lower, extent); });
}

int PMPI_Type_get_true_extent(MPI_Datatype type, MPI_Aint* lower, MPI_Aint* extent) {
  return enter([&] { describe(map_of(type).true_bounds(), lower, extent); });
}

int PMPI_Type_get_true_extent_x(MPI_Datatype type, MPI_Count* lower, MPI_Count* extent) {
  return enter([&] { describe(map_of(type).true_bounds(), lower, extent); });
}

int PMPI_Type_extent(MPI_Datatype type, MPI_Aint* extent) {
  return enter([&] { out(extent) = map_of(type).extent(); });
}

int PMPI_Type_lb(MPI_Datatype type, MPI_Aint* bound) {
  return enter([&] { out(bound) = map_of(type).bounds().lower; });
}

int PMPI_Type_ub(MPI_Datatype type, MPI_Aint* bound) {
  return enter([&] { out(bound) = map_of(type).bounds().upper; });
}

int PMPI_Type_get_envelope(MPI_Datatype type, int* integers, int* addresses, int* types,
                           int* combiner) {
  return enter([&] {
    const TypeContents& contents = unwrap<Type>(type).contents;
    out(integers) = narrowed(contents.integers.size());
    out(addresses) = narrowed(contents.addresses.size());
    out(types) = narrowed(contents.types.size());
    out(combiner) = contents.combiner;
  });
}

int PMPI_Type_get_contents(MPI_Datatype type, int most_integers, int most_addresses, int most_types,
                           int integers[], MPI_Aint addresses[], MPI_Datatype types[]) {
  return enter([&] {
    const TypeContents& contents = unwrap<Type>(type).contents;
    if (contents.combiner == MPI_COMBINER_NAMED) {
      fail(ErrorClass::type, "a predefined datatype has no contents");
    }
    if (array(integers, most_integers, "integers").size() < contents.integers.size() ||
        array(addresses, most_addresses, "addresses").size() < contents.addresses.size() ||
        array(types, most_types, "datatypes").size() < contents.types.size()) {
      fail(ErrorClass::argument, "the contents are {} integers, {} addresses and {} datatypes",
           contents.integers.size(), contents.addresses.size(), contents.types.size());
    }
    std::ranges::copy(contents.integers, integers);
    std::ranges::copy(contents.addresses, addresses);
    for (const Ref<Type>& part : contents.types) *types++ = part.slot().hand_out();
  });
}

int PMPI_Type_match_size(int type_class, int bytes, MPI_Datatype* type) {
  return enter([&] {
    const std::array<std::pair<int, MPI_Datatype>, 10> sized{{
        {MPI_TYPECLASS_INTEGER, MPI_INTEGER1},
        {MPI_TYPECLASS_INTEGER, MPI_INTEGER2},
        {MPI_TYPECLASS_INTEGER, MPI_INTEGER4},
        {MPI_TYPECLASS_INTEGER, MPI_INTEGER8},
        {MPI_TYPECLASS_REAL, MPI_REAL4},
        {MPI_TYPECLASS_REAL, MPI_REAL8},
        {MPI_TYPECLASS_REAL, MPI_REAL16},
        {MPI_TYPECLASS_COMPLEX, MPI_COMPLEX8},
        {MPI_TYPECLASS_COMPLEX, MPI_COMPLEX16},
        {MPI_TYPECLASS_COMPLEX, MPI_COMPLEX32},
    }};
    for (const auto& [its_class, candidate] : sized) {
      if (its_class != type_class || map_of(candidate).extent() != bytes) continue;
      out(type) = candidate;
      return;
    }
    fail(ErrorClass::argument, "no datatype of class {} has {} bytes", type_class, bytes);
  });
}

int PMPI_Get_address(const void* location, MPI_Aint* address) {
  return enter_at_any_time([&] { out(address) = reinterpret_cast<MPI_Aint>(location); });
}

int PMPI_Address(void* location, MPI_Aint* address) { return PMPI_Get_address(location, address); }
