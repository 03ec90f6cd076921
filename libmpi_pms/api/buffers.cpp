// The buffers of buffered sends: the process's, and those of communicators and sessions.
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

AttachedBuffer& own_buffer(const Session& session) {
  const auto found = running->session_buffers.find(session.number);
  if (found == running->session_buffers.end())
    fail(ErrorClass::buffer, "the session has no buffer; see MPI_Session_attach_buffer");
  return *found->second;
}

std::unique_ptr<AttachedBuffer> new_buffer(void* memory, MPI_Count bytes) {
  auto buffer = std::make_unique<AttachedBuffer>(running->messenger);
  attach(*buffer, memory, bytes);
  return buffer;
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
    own = new_buffer(memory, bytes);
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

int large::PMPI_Session_attach_buffer(MPI_Session session, void* memory, MPI_Count bytes) {
  return enter_on<Session>(session, [&](const Session& own) {
    if (!running->session_buffers.try_emplace(own.number, new_buffer(memory, bytes)).second)
      fail(ErrorClass::buffer,
           "a buffer is already attached; call MPI_Session_detach_buffer first");
  });
}

int large::PMPI_Session_detach_buffer(MPI_Session session, void* address, CountResult bytes) {
  return enter_on<Session>(session, [&](const Session& own) {
    detach(own_buffer(own), address, bytes);
    running->session_buffers.erase(own.number);
  });
}

int PMPI_Session_flush_buffer(MPI_Session session) {
  return enter_on<Session>(session, [](const Session& own) { own_buffer(own).flush(); });
}

int PMPI_Session_iflush_buffer(MPI_Session session, MPI_Request* request) {
  return enter_on<Session>(
      session, [&](const Session& own) { flush_later(own_buffer(own), MPI_COMM_SELF, request); });
}
