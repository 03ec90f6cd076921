// The buffers of buffered sends: the process's, and those of communicators.
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

void attach(AttachedBuffer& buffer, void* memory, MPI_Count bytes) {
  if (memory == MPI_BUFFER_AUTOMATIC) return buffer.attach_automatic();
  if (bytes < 0) fail(ErrorClass::argument, "a buffer cannot have {} bytes", bytes);
  if (memory == nullptr && bytes > 0) fail(ErrorClass::buffer, "the buffer is null");
  buffer.attach({static_cast<std::byte*>(memory), count_of(bytes)});
}

void detach(AttachedBuffer& buffer, void* address, CountResult bytes) {
  void*& start = out(static_cast<void**>(address));
  bytes.check();
  const bool was_automatic = buffer.is_automatic();
  const std::span<std::byte> memory = buffer.detach();
  start = was_automatic ? MPI_BUFFER_AUTOMATIC : memory.data();
  bytes.set(std::ssize(memory));
}

void flush_later(const AttachedBuffer& buffer, MPI_Comm comm, MPI_Request* request) {
  make_request(NoPeer{}, Request::Life::once, comm, MPI_BYTE, request);
  unwrap<Request>(*request).await(buffer.sends());
}

AttachedBuffer& own_buffer(MPI_Comm comm) {
  const auto& buffer = unwrap<Comm>(comm).attached_buffer;
  if (!buffer)
    fail(ErrorClass::buffer, "the communicator has no buffer; see MPI_Comm_attach_buffer");
  return *buffer;
}

}  // namespace

int large::PMPI_Buffer_attach(void* memory, MPI_Count bytes) {
  return enter([&] { attach(running->attached_buffer, memory, bytes); });
}

int large::PMPI_Buffer_detach(void* address, CountResult bytes) {
  return enter([&] { detach(running->attached_buffer, address, bytes); });
}

int PMPI_Buffer_flush() {
  return enter([] { running->attached_buffer.flush(); });
}

int PMPI_Buffer_iflush(MPI_Request* request) {
  return enter([&] { flush_later(running->attached_buffer, MPI_COMM_SELF, request); });
}

int large::PMPI_Comm_attach_buffer(MPI_Comm comm, void* memory, MPI_Count bytes) {
  return enter(comm, [&] {
    auto& own = unwrap<Comm>(comm).attached_buffer;
    if (own)
      fail(ErrorClass::buffer, "a buffer is already attached; call MPI_Comm_detach_buffer first");
    auto buffer = std::make_unique<AttachedBuffer>(running->messenger);
    attach(*buffer, memory, bytes);
    own = std::move(buffer);
  });
}

int large::PMPI_Comm_detach_buffer(MPI_Comm comm, void* address, CountResult bytes) {
  return enter(comm, [&] {
    detach(own_buffer(comm), address, bytes);
    unwrap<Comm>(comm).attached_buffer.reset();
  });
}

int PMPI_Comm_flush_buffer(MPI_Comm comm) {
  return enter(comm, [&] { own_buffer(comm).flush(); });
}

int PMPI_Comm_iflush_buffer(MPI_Comm comm, MPI_Request* request) {
  return enter(comm, [&] { flush_later(own_buffer(comm), comm, request); });
}
