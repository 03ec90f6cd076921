#include "window/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <map>

#include "base/cgroups.hpp"
#include "base/error.hpp"
#include "base/system.hpp"
#include "collective/distribution.hpp"
#include "datatype/pieces.hpp"

namespace pms {
namespace {

// No machine maps more, and below it sums of sizes cannot overflow.
constexpr std::size_t most_window_bytes = 1UL << 56;

// An emulated machine keeps its nodes apart, as the real one does.
bool is_on_one_host(const Team& team) {
  const Job& job = team.messenger().job();
  return !team.messenger().capabilities().has_host_per_node &&
         std::ranges::all_of(team.group().members(), [&](WorldRank member) {
           return job.host_of(member) == job.host_of(job.rank());
         });
}

// Collective. The parts of ranks that are under the same limit count together.
void refuse_beyond_limits(Team& team, const std::vector<WindowPart>& parts) {
  std::size_t total = 0;
  for (std::size_t rank = 0; rank < parts.size(); ++rank) {
    total += parts[rank].bytes;
    if (total > most_window_bytes)
      fail(ErrorClass::no_memory, "rank {} has no room for its {} bytes", rank, parts[rank].bytes);
  }
  if (total < MemoryLimit::least_checked) return;
  const Job& job = team.messenger().job();
  // Emulated nodes are on one host. Real ones that have joined by their names all have the number
  // 0.
  const bool has_one_host = job.has_pmsrun() && !job.spans_hosts();
  const std::vector<MemoryLimit> limits = from_every_rank(team, MemoryLimit::of_this_process());
  std::map<std::pair<int, std::uint64_t>, std::size_t> needs;
  for (int rank = 0; rank < team.size(); ++rank) {
    const int host = has_one_host ? 0 : job.has_launcher() ? job.host_of(team.group()[rank]) : rank;
    const std::size_t need = needs[{host, limits[rank].cgroup}] += parts[rank].bytes;
    if (need > limits[rank].bytes) {
      fail(ErrorClass::no_memory,
           "rank {} has no room for its {} bytes: the window needs at least {} there, but {}", rank,
           parts[rank].bytes, need, limits[rank].describe());
    }
  }
}

std::ptrdiff_t address_of(const void* pointer) { return reinterpret_cast<std::ptrdiff_t>(pointer); }

}  // namespace

WindowMemory::WindowMemory(Team& team, const WindowPlan& plan)
    : flavor_(plan.flavor),
      rank_(team.rank()),
      control_bytes_(line_pair + round_up(LockQueue::bytes_for(team.size()), line_pair)) {
  bool is_contiguous = false;
  for (const WindowPlan& each : from_every_rank(team, plan)) {
    if (each.flavor != flavor_)
      fail(ErrorClass::not_same, "rank {} is making another flavor of window", parts_.size());
    parts_.push_back({nullptr, each.part.bytes, each.part.unit});
    is_contiguous |= each.is_contiguous;
  }
  parts_[rank_].base = plan.part.base;
  const bool allocates = flavor_ == Flavor::allocated || flavor_ == Flavor::shared;
  if (allocates) refuse_beyond_limits(team, parts_);
  if (allocates && team.size() > 1 && (flavor_ == Flavor::shared || is_on_one_host(team)))
    share(team, is_contiguous);
  if (is_shared()) return;
  if (flavor_ == Flavor::shared && team.size() > 1) {
    fail(ErrorClass::rma_shared,
         "the ranks cannot share memory; use a communicator from MPI_Comm_split_type with "
         "MPI_COMM_TYPE_SHARED");
  }
  if (allocates) allocate_privately(team);
  own_control_.resize(control_bytes_);
  controls_ = own_control_.data();
  if (flavor_ != Flavor::dynamic) expose(team);
}

void WindowMemory::expose(Team& team) {
  Rdma* rdma = team.messenger().capabilities().rdma;
  if (rdma == nullptr || is_on_one_host(team)) return;
  const WindowPart& own = parts_[rank_];
  std::optional<RemoteAddress> start;
  if (own.bytes != 0) start = rdma->expose({own.base, own.bytes}, Rdma::Access::read_and_write);
  remote_starts_ = from_every_rank(team, start.value_or(unexposed));
  rdma_ = rdma;
}

void WindowMemory::withdraw() {
  if (remote_start(rank_) != unexposed)
    std::exchange(rdma_, nullptr)->withdraw(remote_starts_[rank_]);
}

void WindowMemory::share(Team& team, bool is_contiguous) {
  std::vector<std::size_t> starts;
  std::size_t end = round_up(parts_.size() * control_bytes_, page_size);
  for (const WindowPart& part : parts_) {
    starts.push_back(is_contiguous ? end : round_up(end, page_size));
    end = starts.back() + part.bytes;
  }
  std::string shortage;
  std::optional<SharedMemory> memory = map_on_every_rank(team, end, &shortage);
  if (flavor_ == Flavor::shared && !shortage.empty()) fail(ErrorClass::no_memory, "{}", shortage);
  if (!memory) return;
  controls_ = shared_.emplace(std::move(*memory)).at<std::byte>(0);
  for (std::size_t rank = 0; rank < parts_.size(); ++rank) {
    if (is_contiguous || parts_[rank].bytes != 0) parts_[rank].base = controls_ + starts[rank];
  }
}

void WindowMemory::allocate_privately(Team& team) {
  const std::size_t bytes = std::max<std::size_t>(parts_[rank_].bytes, 1);
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start != MAP_FAILED) {
    parts_[rank_].base = static_cast<std::byte*>(start);
    private_ = SharedMemory({parts_[rank_].base, [bytes](std::byte* own) { munmap(own, bytes); }});
  }
  const std::vector<int> have_room = from_every_rank(team, private_ ? 1 : 0);
  if (const auto rank = std::ranges::find(have_room, 0) - have_room.begin(); rank != team.size())
    fail(ErrorClass::no_memory, "rank {} has no room for its {} bytes{}", rank, parts_[rank].bytes,
         advice_on_limits(ENOMEM));
}

void WindowMemory::attach(const void* base, std::size_t bytes) {
  const std::ptrdiff_t start = address_of(base);
  std::ptrdiff_t end = 0;
  if (__builtin_add_overflow(start, bytes, &end))
    fail(ErrorClass::size, "{} bytes at {:#x} are more than any memory", bytes, start);
  auto other = attached_.lower_bound(start);
  if (other != attached_.begin() && std::prev(other)->second > start) --other;
  if (other != attached_.end() && other->first < end && other->second != other->first) {
    fail(ErrorClass::rma_attach, "the {} bytes at {:#x} overlap the {} that are attached at {:#x}",
         bytes, start, other->second - other->first, other->first);
  }
  attached_[start] = std::max(attached_[start], end);
}

void WindowMemory::detach(const void* base) {
  if (attached_.erase(address_of(base)) == 0)
    fail(ErrorClass::rma_range, "no memory is attached at {:#x}", address_of(base));
}

// Attached regions that touch count as one.
bool WindowMemory::exposes(Bounds bytes) const {
  if (flavor_ != Flavor::dynamic)
    return bytes.lower >= 0 && static_cast<std::size_t>(bytes.upper) <= parts_[rank_].bytes;
  auto region = attached_.upper_bound(bytes.lower);
  if (region == attached_.begin()) return false;
  std::ptrdiff_t end = std::prev(region)->second;
  for (; end < bytes.upper && region != attached_.end() && region->first == end; ++region)
    end = region->second;
  return end >= bytes.upper;
}

// A datatype may lead from one attached region to another.
bool WindowMemory::exposes(std::ptrdiff_t offset, std::size_t count, const Datatype& type) const {
  const std::optional<Bounds> bounds = bounds_of(offset, count, type);
  const auto has = [this](Bounds bytes) { return exposes(bytes); };
  return bounds && (has(*bounds) ||
                    all_pieces(Run::repeat(type.layout(), count, type.extent()), offset, has));
}

}  // namespace pms
