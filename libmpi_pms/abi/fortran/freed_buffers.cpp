#include "fortran/freed_buffers.hpp"

#include <malloc.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>
#include <optional>
#include <ranges>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "api/request.hpp"
#include "base/text.hpp"

using namespace pms::api;

namespace pms::fortran {
namespace {

void refuse_freed(const char* call) {
  running->job.abort(
      formatted("{}: the buffer was freed before the operation had ended, as is the compiler's "
                "copy of a(1, :) or a(:)%x; pass a contiguous array, or a datatype with gaps",
                call + 1),
      MPI_ERR_BUFFER);
}

struct Free {
  void operator()(void* buffer) const { std::free(buffer); }
};

class FreedBuffers final : public Staging {
 public:
  explicit FreedBuffers(const char* call) : call_(call) {}

  void keep_read(void* buffer) { read_.reset(buffer); }
  // If the request has just ended in the background, the compiler may have copied back too early.
  void keep_written(void* buffer, bool has_just_ended) {
    before_.assign(static_cast<const char*>(buffer), malloc_usable_size(buffer));
    written_.reset(buffer);
    may_have_missed_ = has_just_ended;
  }

  void copy_in() override { refuse_freed(call_); }
  void copy_out() override {
    if (written_ &&
        (may_have_missed_ || std::memcmp(written_.get(), before_.data(), before_.size()) != 0))
      refuse_freed(call_);
  }

 private:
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
  const char* entered = nullptr;  // The messenger's name of the call.
  FreedBuffers* freed = nullptr;  // The request owns it.
  std::optional<Kept> kept;
};
thread_local constinit WatchedCall watched;

// The latest results of MPI_Get_address. The copies stay allocated, so that theirs are not reused.
struct Addresses {
  std::set<MPI_Aint> all;
  std::map<MPI_Aint, std::unique_ptr<void, Free>> of_copies;
};
constexpr std::size_t most_addresses = 4096;
constinit Addresses* addresses = nullptr;  // Never destroyed, as static destructors may call MPI.

// Returns whether it stays allocated. The program may free it, once it has made another call.
bool hold_kept(void* memory) {
  if (running->messenger.call.name != watched.name) return false;
  if (watched.kept == Kept::window) refuse_freed(watched.name);
  if (watched.kept == Kept::attached) return true;
  // Two addresses in one block are a structure's, and their difference outlasts it.
  const auto start = reinterpret_cast<MPI_Aint>(memory);
  const auto end = start + static_cast<MPI_Aint>(malloc_usable_size(memory));
  if (addresses->all.upper_bound(start) != addresses->all.lower_bound(end)) return false;
  addresses->of_copies[start].reset(std::realloc(memory, 1));
  return true;
}

void finish_access(const void* buffer) {
  const LatestAccess& latest = latest_access();
  const auto transfer = latest.transfer.lock();
  if (!transfer || transfer->is_done()) return;
  if (buffer == latest.result) refuse_freed(watched.name);
  if (buffer != latest.data) return;
  enter([&] { running->messenger.wait_until([&] { return transfer->data.done; }); }, watched.name);
}

// Returns whether the request has taken the buffer.
bool leave_to_request(void* buffer) {
  Slot<Request>& request = *watched.request;
  const bool is_written = buffer == watched.written;
  if (!request.is_live() || request->stamp() != watched.stamp) return false;
  if (watched.freed == nullptr) {
    auto freed = std::make_unique<FreedBuffers>(watched.name);
    watched.freed = freed.get();
    request->keep(std::move(freed));
  }
  if (request->is_persistent()) return false;
  if (is_written) {
    const bool is_last_call = running->messenger.call.name == watched.entered;
    watched.freed->keep_written(buffer, is_last_call && request->is_done());
  } else {
    watched.freed->keep_read(buffer);
  }
  return true;
}

void watching_free(void* memory) noexcept {
  if (memory != nullptr && (memory == watched.read || memory == watched.written) &&
      running != nullptr) [[unlikely]] {
    const GlobalLock lock;
    if (watched.request == nullptr && !watched.kept) finish_access(memory);
    const bool is_taken =
        watched.kept ? hold_kept(memory) : watched.request != nullptr && leave_to_request(memory);
    (memory == watched.written ? watched.written : watched.read) = nullptr;
    if (is_taken) return;
  }
  std::free(memory);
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
  static std::uint32_t stamp = 1;  // Odd, and so never that of a request that is not watched.
  const GlobalLock lock;
  Slot<Request>* slot = Slot<Request>::find(PMPI_Request_f2c(request));
  if (slot == nullptr || ((*slot)->is_persistent() ? (*slot)->has_no_peer() : (*slot)->is_done()))
    return;
  stamp += 2;
  watched = {read, written, call, slot, (*slot)->stamp() = stamp, running->messenger.call.name};
}

void watch_buffers(const char* call, const void* read, const void* written) {
  watched = {read, written, call};
}

void watch_memory(const char* call, Kept kept, const void* memory) {
  if (running == nullptr) return;
  const GlobalLock lock;
  watched = {.read = memory, .name = running->messenger.call.name = call, .kept = kept};
  if (kept != Kept::address) return;
  if (addresses == nullptr) addresses = new Addresses;
  if (addresses->all.size() == most_addresses) *addresses = {};
  addresses->of_copies.erase(*addresses->all.insert(reinterpret_cast<MPI_Aint>(memory)).first);
}

void check_displacements(const char* call, const std::vector<MPI_Aint>& displacements) {
  const GlobalLock lock;
  if (addresses == nullptr) return;
  const auto is_lasting = [](MPI_Aint address) {
    return addresses->all.contains(address) && !addresses->of_copies.contains(address);
  };
  for (const MPI_Aint bytes : displacements) {
    const auto is_from_copy = [bytes](MPI_Aint copy) {
      return bytes == copy || (bytes != 0 && (addresses->all.contains(copy - bytes) ||
                                              addresses->all.contains(copy + bytes)));
    };
    const auto is_from_lasting = [&](MPI_Aint start) {
      return is_lasting(start) && is_lasting(start + bytes);
    };
    if (std::ranges::any_of(std::views::keys(addresses->of_copies), is_from_copy) &&
        std::ranges::none_of(addresses->all, is_from_lasting))
      refuse_freed(formatted("{}, with an address from MPI_Get_address", call).c_str());
  }
}

}  // namespace pms::fortran
