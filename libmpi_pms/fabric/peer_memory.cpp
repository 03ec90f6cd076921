#include "fabric/peer_memory.hpp"

#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

namespace pms {
namespace {

// A container's filter may answer the attempt by killing the process.
bool is_unfiltered() {
  std::array<char, 8192> status{};
  const Descriptor file(open("/proc/thread-self/status", O_RDONLY | O_CLOEXEC));
  return ::read(file.get(), status.data(), status.size() - 1) > 0 &&
         std::string_view(status.data()).find("Seccomp:\t0") != std::string_view::npos;
}

std::uint64_t unique_mark(WorldRank rank) {
  const std::uint64_t now = std::chrono::steady_clock::now().time_since_epoch().count();
  return now << 16 | index(rank);
}

bool read_from(pid_t process, std::uintptr_t address, std::span<std::byte> into) {
  while (!into.empty()) {
    const iovec local{into.data(), into.size()};
    const iovec remote{reinterpret_cast<void*>(address), into.size()};
    const ssize_t bytes = process_vm_readv(process, &local, 1, &remote, 1, 0);
    if (bytes <= 0) return false;
    address += bytes;
    into = into.subspan(bytes);
  }
  return true;
}

}  // namespace

PeerMemory::PeerMemory(const Job& job)
    : job_(job), mark_(unique_mark(job.rank())), access_(job.size()) {
  job.identity(job.rank()) = {getpid(), reinterpret_cast<std::uintptr_t>(&mark_), mark_};
}

// From another namespace, the owner's number may stand for any process, so its mark is read first.
bool PeerMemory::is_open(WorldRank owner) {
  Access& access = access_[owner];
  if (access == Access::untried) {
    const auto [process, address, mark] = job_.identity(owner);
    std::uint64_t found = ~mark;
    static const bool may_try = is_unfiltered();
    if (may_try) read_from(process, address, std::as_writable_bytes(std::span(&found, 1)));
    access = found == mark ? Access::open : Access::closed;
  }
  return access == Access::open;
}

bool PeerMemory::read(WorldRank owner, std::uintptr_t address, std::span<std::byte> into) {
  return is_open(owner) && read_from(job_.identity(owner).process, address, into);
}

}  // namespace pms
