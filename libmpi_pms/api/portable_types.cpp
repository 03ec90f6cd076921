// Datatypes and packing that are the same on every machine: Fortran's kinds, and external32.
#include <map>

#include "api/arguments.hpp"
#include "datatype/external.hpp"

using namespace pms;
using namespace pms::api;

namespace {

void require_external32(const char* format) {
  if (std::string_view(present(format, "the representation")) == "external32") return;
  fail(ErrorClass::representation, "the representation is '{}', not external32", format);
}

// The next `bytes` of a packed buffer. Moves `position` past them.
std::byte* advance(const void* packed, MPI_Aint size, MPI_Aint* position, std::size_t bytes) {
  const MPI_Aint start = out(position);
  if (start < 0 || size < 0)
    fail(ErrorClass::argument, "position {} in a buffer of {} bytes is not valid", start, size);
  if (start + bytes > count_of(size)) {
    fail(ErrorClass::truncated, "{} bytes at position {} run past the end of a {}-byte buffer",
         bytes, start, size);
  }
  if (bytes != 0) present(packed, "the packed buffer");
  *position += static_cast<MPI_Aint>(bytes);
  return displaced(packed, start);
}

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
    if (handle != nullptr) return handle;
    auto& slot = Slot<MPI_Datatype>::create(
        Type{unwrap(kind.type).map, true, unwrap(kind.type).element, {combiner, arguments}});
    slot.make_permanent();
    return handle = slot.handle();
  }
  fail(ErrorClass::argument, "no Fortran kind has that precision and range");
}

}  // namespace

int PMPI_Type_create_f90_integer(int range, MPI_Datatype* type) {
  return enter([&] {
    out(type) = kind_type(
        MPI_COMBINER_F90_INTEGER, {range},
        {{0, 2, MPI_INTEGER1}, {0, 4, MPI_INTEGER2}, {0, 9, MPI_INTEGER4}, {0, 18, MPI_INTEGER8}});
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

int PMPI_Pack_external(const char format[], const void* data, int count, MPI_Datatype type,
                       void* packed, MPI_Aint bytes, MPI_Aint* position) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap(type).map;
    std::vector<std::byte> native(buffer.bytes());
    buffer.pack(0, native);
    to_external(map, count, native.data(),
                advance(packed, bytes, position, count * external_size(map)));
  });
}

int PMPI_Unpack_external(const char format[], const void* packed, MPI_Aint bytes,
                         MPI_Aint* position, void* data, int count, MPI_Datatype type) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap(type).map;
    std::vector<std::byte> native(buffer.bytes());
    from_external(map, count, advance(packed, bytes, position, count * external_size(map)),
                  native.data());
    buffer.unpack(0, native);
  });
}

int PMPI_Pack_external_size(const char format[], int count, MPI_Datatype type, MPI_Aint* bytes) {
  return enter([&] {
    require_external32(format);
    out(bytes) = static_cast<MPI_Aint>(count_of(count) * external_size(*unwrap(type).map));
  });
}
