// Packing, as it lies in memory or as external32.
#include "api/arguments.hpp"
#include "datatype/external.hpp"
#include "datatype/overlap.hpp"

using namespace pms;
using namespace pms::api;

namespace {

void require_external32(const char* format) {
  if (std::string_view(present(format, "the representation")) == "external32" ||
      lets_pass(Lapse::of_both))
    return;
  fail(ErrorClass::representation, "the representation is '{}', not external32", format);
}

std::ptrdiff_t bytes_for(MPI_Count count, std::size_t each) {
  return checked_product(count_of(count), each);
}

// The next `bytes` of a packed buffer. Moves `position` past them.
std::span<std::byte> advance(const void* packed, MPI_Count size, CountResult position,
                             std::size_t bytes) {
  const MPI_Count start = position.get();
  if (size < 0 || start < 0) {
    fail(ErrorClass::argument, "position {} in a buffer of {} bytes is not valid", start, size);
  }
  if (start + bytes > count_of(size)) {
    fail(ErrorClass::truncated, "{} bytes at position {} run past the end of a {}-byte buffer",
         bytes, start, size);
  }
  if (bytes != 0) present(packed, "the packed buffer");
  position.set(start + bytes);
  return {displaced(packed, start), bytes};
}

// The two may overlap.
void copy_apart(const Buffer& from, const Buffer& to) {
  Hull(from).meets(Hull(to)) ? copy(PackedCopy(from).buffer(), to) : copy(from, to);
}

}  // namespace

int large::PMPI_Pack(const void* data, MPI_Count count, MPI_Datatype type, void* packed,
                     MPI_Count bytes, CountResult position, MPI_Comm comm) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    const Buffer buffer = buffer_of(data, count, type);
    copy_apart(buffer, {advance(packed, bytes, position, buffer.bytes()).data(), buffer.bytes()});
  });
}

int large::PMPI_Unpack(const void* packed, MPI_Count bytes, CountResult position, void* data,
                       MPI_Count count, MPI_Datatype type, MPI_Comm comm) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    const Buffer buffer = buffer_of(data, count, type);
    if (bytes == 0 && lets_pass(Lapse::of_both)) return;
    copy_apart({advance(packed, bytes, position, buffer.bytes()).data(), buffer.bytes()}, buffer);
  });
}

int large::PMPI_Pack_size(MPI_Count count, MPI_Datatype type, MPI_Comm comm, CountResult bytes) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    bytes.set(bytes_for(count, unwrap<Type>(type).map->size()));
  });
}

int large::PMPI_Pack_external(const char format[], const void* data, MPI_Count count,
                              MPI_Datatype type, void* packed, MPI_Count bytes,
                              CountResult position) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap<Type>(type).map;
    std::vector<std::byte> native(buffer.bytes());
    buffer.pack(0, native);
    const auto external = advance(packed, bytes, position, count * external_size(map));
    // The standard and the other MPIs keep the low bytes.
    if (!to_external(map, count, native.data(), external.data()) && !lets_pass(Lapse::of_both))
      throw too_large_for_external32();
  });
}

int large::PMPI_Unpack_external(const char format[], const void* packed, MPI_Count bytes,
                                CountResult position, void* data, MPI_Count count,
                                MPI_Datatype type) {
  return enter([&] {
    require_external32(format);
    const Buffer buffer = buffer_of(data, count, type);
    const Datatype& map = *unwrap<Type>(type).map;
    std::vector<std::byte> native(buffer.bytes());
    from_external(map, count, advance(packed, bytes, position, count * external_size(map)),
                  native.data());
    buffer.unpack(0, native);
  });
}

int large::PMPI_Pack_external_size(const char format[], MPI_Count count, MPI_Datatype type,
                                   CountResult bytes) {
  return enter([&] {
    require_external32(format);
    bytes.set(bytes_for(count, external_size(*unwrap<Type>(type).map)));
  });
}
