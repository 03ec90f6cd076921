// Committing, freeing and asking about datatypes.
#include <algorithm>

#include "api/arguments.hpp"
#include "api/predefined.hpp"

using namespace pms;
using namespace pms::api;

namespace {

const Datatype& map_of(MPI_Datatype type) { return *unwrap<Type>(type).map; }

int get_size(MPI_Datatype type, CountResult bytes, const char* call = __builtin_FUNCTION()) {
  return enter([&] { bytes.set(map_of(type).size()); }, call);
}

template <auto bounds_of>
int get_extent(MPI_Datatype type, CountResult lower, CountResult extent,
               const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const Bounds& bounds = (map_of(type).*bounds_of)();
    lower.set(bounds.lower);
    extent.set(bounds.extent());
  };
  return enter(body, call);
}

const TypeContents& contents_of(MPI_Datatype type, Width width) {
  const TypeContents& contents = unwrap<Type>(type).contents;
  if (width != Width::large && !contents.large_counts.empty())
    fail(ErrorClass::type,
         "the datatype was made with large counts, so this call needs its _c form");
  return contents;
}

void count_contents(const TypeContents& contents, CountResult integers, CountResult addresses,
                    CountResult types, int* combiner) {
  integers.set(std::ssize(contents.integers));
  addresses.set(std::ssize(contents.addresses));
  types.set(std::ssize(contents.types));
  out(combiner) = contents.combiner;
}

void copy_contents(const TypeContents& contents, std::span<int> integers,
                   std::span<MPI_Aint> addresses, std::span<MPI_Count> counts,
                   std::span<MPI_Datatype> types) {
  if (contents.combiner == MPI_COMBINER_NAMED) {
    fail(ErrorClass::type, "a predefined datatype has no contents");
  }
  if (integers.size() < contents.integers.size() || addresses.size() < contents.addresses.size() ||
      counts.size() < contents.large_counts.size() || types.size() < contents.types.size()) {
    fail(ErrorClass::argument,
         "the contents are {} integers, {} addresses, {} large counts and {} datatypes",
         contents.integers.size(), contents.addresses.size(), contents.large_counts.size(),
         contents.types.size());
  }
  std::ranges::copy(contents.integers, integers.begin());
  std::ranges::copy(contents.addresses, addresses.begin());
  std::ranges::copy(contents.large_counts, counts.begin());
  std::ranges::transform(contents.types, types.begin(),
                         [](const Ref<Type>& part) { return part.slot().hand_out(); });
}

std::vector<MPI_Datatype> sized_types_of(int type_class) {
  switch (type_class) {
    case MPI_TYPECLASS_INTEGER:
      return {MPI_INTEGER1, MPI_INTEGER2, MPI_INTEGER4, MPI_INTEGER8, MPI_INTEGER16};
    case MPI_TYPECLASS_REAL: return {MPI_REAL2, MPI_REAL4, MPI_REAL8, MPI_REAL16};
    case MPI_TYPECLASS_COMPLEX: return {MPI_COMPLEX4, MPI_COMPLEX8, MPI_COMPLEX16, MPI_COMPLEX32};
    default: return {};
  }
}

}  // namespace

int PMPI_Type_commit(MPI_Datatype* type) {
  return enter([&] { unwrap<Type>(out(type)).committed = true; });
}

int PMPI_Type_free(MPI_Datatype* type) {
  return enter([&] {
    const int combiner = unwrap<Type>(out(type)).contents.combiner;
    const bool is_kind = combiner == MPI_COMBINER_F90_INTEGER ||
                         combiner == MPI_COMBINER_F90_REAL || combiner == MPI_COMBINER_F90_COMPLEX;
    if (!(is_kind && lets_pass(Lapse::of_mpich))) return free_with_attributes<Type>(*type);
    *type = MPI_DATATYPE_NULL;
  });
}

PMS_FORWARD(PMPI_Type_size, get_size)
PMS_FORWARD(PMPI_Type_size_x, get_size)
PMS_FORWARD(PMPI_Type_get_extent, get_extent<&Datatype::bounds>)
PMS_FORWARD(PMPI_Type_get_extent_x, get_extent<&Datatype::bounds>)
PMS_FORWARD(PMPI_Type_get_true_extent, get_extent<&Datatype::true_bounds>)
PMS_FORWARD(PMPI_Type_get_true_extent_x, get_extent<&Datatype::true_bounds>)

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
    count_contents(contents_of(type, Width::ordinary), integers, addresses, types, combiner);
  });
}

int PMPI_Type_get_envelope_c(MPI_Datatype type, MPI_Count* integers, MPI_Count* addresses,
                             MPI_Count* counts, MPI_Count* types, int* combiner) {
  return enter([&] {
    const TypeContents& contents = contents_of(type, Width::large);
    count_contents(contents, integers, addresses, types, combiner);
    out(counts) = std::ssize(contents.large_counts);
  });
}

int PMPI_Type_get_contents(MPI_Datatype type, int most_integers, int most_addresses, int most_types,
                           int integers[], MPI_Aint addresses[], MPI_Datatype types[]) {
  return enter([&] {
    copy_contents(contents_of(type, Width::ordinary), array(integers, most_integers, "integers"),
                  array(addresses, most_addresses, "addresses"), {},
                  array(types, most_types, "datatypes"));
  });
}

int PMPI_Type_get_contents_c(MPI_Datatype type, MPI_Count most_integers, MPI_Count most_addresses,
                             MPI_Count most_counts, MPI_Count most_types, int integers[],
                             MPI_Aint addresses[], MPI_Count counts[], MPI_Datatype types[]) {
  return enter([&] {
    copy_contents(contents_of(type, Width::large), array(integers, most_integers, "integers"),
                  array(addresses, most_addresses, "addresses"),
                  array(counts, most_counts, "large counts"),
                  array(types, most_types, "datatypes"));
  });
}

// The standard lets a pair that has no name be MPI_DATATYPE_NULL.
int PMPI_Type_get_value_index(MPI_Datatype value, MPI_Datatype location, MPI_Datatype* pair) {
  return enter([&] {
    unwrap<Type>(value);
    unwrap<Type>(location);
    out(pair) = MPI_DATATYPE_NULL;
    for (const PairType& known : pair_types()) {
      if (known.value == value && known.location == location) *pair = known.handle;
    }
  });
}

int PMPI_Type_match_size(int type_class, int bytes, MPI_Datatype* type) {
  return enter([&] {
    for (MPI_Datatype candidate : sized_types_of(type_class)) {
      if (map_of(candidate).extent() != bytes) continue;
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

MPI_Aint PMPI_Aint_add(MPI_Aint base, MPI_Aint offset) { return base + offset; }
MPI_Aint PMPI_Aint_diff(MPI_Aint end, MPI_Aint start) { return end - start; }
