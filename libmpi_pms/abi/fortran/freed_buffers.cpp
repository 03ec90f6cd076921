#include "fortran/freed_buffers.hpp"

#include <malloc.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "api/request.hpp"
#include "base/text.hpp"

using namespace pms::api;

namespace pms::fortran {
namespace {

class FreedBuffers final : public Staging {
 public:
  explicit FreedBuffers(const char* call) : call_(call) {}

  void keep_read(void* buffer) { read_.reset(buffer); }
  // If the request has ended in the background, the compiler may have copied back too early.
  void keep_written(void* buffer, bool is_done) {
    before_.assign(static_cast<const char*>(buffer), malloc_usable_size(buffer));
    written_.reset(buffer);
    may_have_missed_ = is_done;
  }

  void copy_in() override { refuse(); }
  void copy_out() override {
    if (written_ &&
        (may_have_missed_ || std::memcmp(written_.get(), before_.data(), before_.size()) != 0))
      refuse();
  }

 private:
  struct Free {
    void operator()(void* buffer) const { std::free(buffer); }
  };

  void refuse() const {
    running->job.abort(
        formatted("{}: the buffer was freed before the request had ended, as is the compiler's "
                  "copy of a(1, :) or a(:)%x; pass a contiguous array, or a datatype with gaps",
                  call_),
        MPI_ERR_BUFFER);
  }

  const char* call_;
  std::unique_ptr<void, Free> read_, written_;
  std::string before_;
  bool may_have_missed_ = false;
};

struct WatchedCall {
  const void *read = nullptr, *written = nullptr;
  const char* name = nullptr;
  Slot<Request>* request = nullptr;
  std::uint32_t stamp = 0;
  FreedBuffers* freed = nullptr;  // The request owns it.
};
thread_local constinit WatchedCall watched;

bool leave_to_request(void* buffer) {
  const GlobalLock lock;
  Slot<Request>& request = *watched.request;
  const bool is_written = buffer == watched.written;
  (is_written ? watched.written : watched.read) = nullptr;
  if (running == nullptr || !request.is_live() || request->stamp() != watched.stamp) return false;
  if (watched.freed == nullptr) {
    auto freed = std::make_unique<FreedBuffers>(watched.name);
    watched.freed = freed.get();
    request->keep(std::move(freed));
  }
  if (request->is_persistent()) return false;
  if (is_written) {
    watched.freed->keep_written(buffer, request->is_done());
  } else {
    watched.freed->keep_read(buffer);
  }
  return true;
}

void watching_free(void* memory) noexcept {
  const bool is_buffer = memory != nullptr && (memory == watched.read || memory == watched.written);
  if (!is_buffer || !leave_to_request(memory)) std::free(memory);
}

}  // namespace

void watch_frees_of(const LoadedObject& object) {
  const auto is_routine = [](std::string_view name) {
    return name.starts_with("mpi_") || name.starts_with("pmpi_");
  };
  if (!object.imports(is_routine)) return;
  object.redirect([](std::string_view name) { return name == "free"; },
                  reinterpret_cast<void*>(watching_free));
}

void watch_buffers(const char* call, MPI_Fint request, const void* read, const void* written) {
  static std::uint32_t stamps = 0;
  const GlobalLock lock;
  Slot<Request>* slot = Slot<Request>::find(PMPI_Request_f2c(request));
  if (slot == nullptr || ((*slot)->is_persistent() ? (*slot)->has_no_peer() : (*slot)->is_done()))
    return;
  stamps += 2;
  watched = {read, written, call, slot, (*slot)->stamp() = stamps | 1};
}

}  // namespace pms::fortran
