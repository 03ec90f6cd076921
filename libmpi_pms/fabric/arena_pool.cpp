#include "fabric/arena_pool.hpp"

#include <sched.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstring>

namespace pms {
namespace {

std::uint64_t hash_of(const ArenaPool::Key& key, int member) {
  std::uint64_t hash = member;
  for (const std::uint32_t word : key) {
    hash = (hash + word + 1) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  return hash;
}

}  // namespace

class ArenaPool::Lock {
 public:
  explicit Lock(Header& header) : is_locked_(header.is_locked) {
    while (is_locked_.exchange(true, std::memory_order_acquire)) sched_yield();
  }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() { is_locked_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool>& is_locked_;
};

// A block that has been used is taken first, since its pages are mapped and perhaps cached.
ArenaPool::Block ArenaPool::take(std::size_t bytes, std::size_t end, bool as_zeros) const {
  auto& header = at<Header>(0);
  const auto order = static_cast<unsigned>(std::bit_width(bytes - 1));
  const std::size_t size = std::size_t{1} << order;
  if (const std::size_t used = header.free[order]; used != 0) {
    header.free[order] = at<std::size_t>(used);
    // Of a long block, few pages may ever have been touched.
    if (as_zeros && (size <= 16 * page_size || madvise(memory_ + used, size, MADV_REMOVE) != 0))
      std::memset(memory_ + used, 0, bytes);
    return {used, order};
  }
  const std::size_t fresh =
      round_up(std::max(header.taken, sizeof header), std::min(size, page_size));
  if (fresh + size > end) return {0, order};
  header.taken = fresh + size;
  return {fresh, order};
}

// Once a member has been refused, no arena is made until its fellows have been refused too. Each
// adds a mark to `refusals`, and the marks of an arena's members add up to zero.
ArenaPool::Record* ArenaPool::join(const Key& key, int member, int members,
                                   std::size_t bytes) const {
  auto& header = at<Header>(0);
  const Lock lock(header);
  std::size_t* link = &header.joining[hash_of(key, 0) % header.joining.size()];
  while (*link != 0 && at<Record>(*link).key != key) link = &at<Record>(*link).next;
  if (*link == 0) {
    const Block block = header.refusals == 0 ? take(sizeof(Record) + bytes, bytes_, true) : Block();
    if (block.offset == 0) {
      header.refusals += hash_of(key, member) - hash_of(key, (member + 1) % members);
      return nullptr;
    }
    at<Record>(*link = block.offset) = {key, members, members, 0, block, {}};
  }
  auto& arena = at<Record>(*link);
  if (--arena.yet_to_join == 0) *link = arena.next;
  return &arena;
}

// The last quarter of the pool is kept for arenas that have no parts.
std::byte* ArenaPool::part(Record& arena, Part which, std::size_t bytes) const {
  const Lock lock(at<Header>(0));
  Block& block = arena.parts[static_cast<std::size_t>(which)];
  if (block.order == 0) block = take(bytes, bytes_ / 4 * 3, which == Part::scan);
  return block.offset != 0 ? memory_ + block.offset : nullptr;
}

void ArenaPool::leave(Record& arena) const {
  auto& header = at<Header>(0);
  const Lock lock(header);
  if (--arena.yet_to_leave != 0) return;
  const auto give_back = [&](Block block) {
    if (block.offset != 0)
      at<std::size_t>(block.offset) = std::exchange(header.free[block.order], block.offset);
  };
  std::ranges::for_each(arena.parts, give_back);
  give_back(arena.own);
}

}  // namespace pms
