// Packing, as it lies in memory or as external32.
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
template <class Number>
std::span<std::byte> advance(const void* packed, Number size, Number* position, std::size_t bytes) {
  const Number start = out(position);
  if (size < 0 || start < 0) {
    fail(ErrorClass::argument, "position {} in a buffer of {} bytes is not valid", start, size);
  }
  if (start + bytes > count_of(size)) {
    fail(ErrorClass::truncated, "{} bytes at position {} run past the end of a {}-byte buffer",
         bytes, start, size);
  }
  if (bytes != 0) present(packed, "the packed buffer");
  *position += static_cast<Number>(bytes);
  return {displaced(packed, start), bytes};
}

}  // namespace

int PMPI_Pack(const void* data, int count, MPI_Datatype type, void* packed, int bytes,
              int* position, MPI_Comm comm) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    const Buffer buffer = buffer_of(data, count, type);
    buffer.pack(0, advance(packed, bytes, position, buffer.bytes()));
  });
}

int PMPI_Unpack(const void* packed, int bytes, int* position, void* data, int count,
                MPI_Datatype type, MPI_Comm comm) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    const Buffer buffer = buffer_of(data, count, type);
    buffer.unpack(0, advance(packed, bytes, position, buffer.bytes()));
  });
}

int PMPI_Pack_size(int count, MPI_Datatype type, MPI_Comm comm, int* bytes) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    out(bytes) = narrowed(count_of(count) * unwrap<Type>(type).map->size());
  });
}

int PMPI_Pack_external(const char format[], const void* data, int count, MPI_Datatype type,
                       void* packed, MPI_Aint bytes, MPI_Aint* position) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap<Type>(type).map;
    std::vector<std::byte> native(buffer.bytes());
    buffer.pack(0, native);
    to_external(map, count, native.data(),
                advance(packed, bytes, position, count * external_size(map)).data());
  });
}

int PMPI_Unpack_external(const char format[], const void* packed, MPI_Aint bytes,
                         MPI_Aint* position, void* data, int count, MPI_Datatype type) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap<Type>(type).map;
    std::vector<std::byte> native(buffer.bytes());
    from_external(map, count, advance(packed, bytes, position, count * external_size(map)).data(),
                  native.data());
    buffer.unpack(0, native);
  });
}

int PMPI_Pack_external_size(const char format[], int count, MPI_Datatype type, MPI_Aint* bytes) {
  return enter([&] {
    require_external32(format);
    out(bytes) = static_cast<MPI_Aint>(count_of(count) * external_size(*unwrap<Type>(type).map));
  });
}
