#include "base/shared_heap.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <mutex>

namespace pms {
namespace {

// Whole pages on any processor. The heap's first granule counts the bytes that have been taken, and
// each block's first holds its BlockHeader.
constexpr std::size_t granule = 64 * 1024UL;
constexpr rlim_t most_heap_bytes = rlim_t{1} << 62;

struct BlockHeader {
  std::int64_t token;
  std::atomic<int> users;
};

std::size_t whole_block(std::size_t bytes) { return granule + round_up(bytes, granule); }

void* map_part(int heap, std::size_t offset, std::size_t bytes) {
  return mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, heap, static_cast<off_t>(offset));
}

// The offset of that many fresh bytes, or 0 if the heap has no room.
std::size_t take_from(int heap, std::size_t bytes) {
  struct stat status{};
  const std::size_t size = fstat(heap, &status) == 0 ? status.st_size : 0;
  if (size < granule + bytes) return 0;
  // The count stays mapped for the next block. Only tests have more than one heap in a process.
  static std::mutex mutex;
  static void* count = MAP_FAILED;
  static ino_t counted_heap = 0;
  const std::scoped_lock lock(mutex);
  if (count == MAP_FAILED || counted_heap != status.st_ino) {
    if (count != MAP_FAILED) munmap(count, granule);
    count = map_part(heap, 0, granule);
    if (count == MAP_FAILED) return 0;
    counted_heap = status.st_ino;
  }
  const std::size_t offset =
      granule + static_cast<std::atomic<std::size_t>*>(count)->fetch_add(bytes);
  return offset <= size - bytes ? offset : 0;
}

// Both mmap() and shmat() fail with -1, and munmap() undoes both.
void* map_block(int heap, const HeapBlock& block) {
  return block.segment >= 0 ? shmat(block.segment, nullptr, 0)
                            : map_part(heap, block.offset, whole_block(block.bytes));
}

SharedMemory use_block(void* start, std::size_t bytes) {
  auto* header = static_cast<BlockHeader*>(start);
  ++header->users;
  madvise(header, whole_block(bytes), MADV_DONTDUMP);
  const auto leave = [header, bytes](std::byte* /*data*/) {
    if (--header->users == 0) madvise(header, whole_block(bytes), MADV_REMOVE);
    munmap(header, whole_block(bytes));
  };
  return SharedMemory({static_cast<std::byte*>(start) + granule, leave});
}

bool is_in_reach(int heap, const HeapBlock& block) {
  if (block.segment >= 0) {
    shmid_ds facts{};
    return shmctl(block.segment, IPC_STAT, &facts) == 0 &&
           facts.shm_segsz == whole_block(block.bytes);
  }
  std::int64_t token = 0;
  return pread(heap, &token, sizeof token, static_cast<off_t>(block.offset)) > 0 &&
         token == block.token;
}

}  // namespace

Descriptor create_heap() {
  Descriptor heap = create_memory_file("pms-heap");
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  // If this fails, the heap has no room.
  [[maybe_unused]] const int failed =
      ftruncate(heap.get(), static_cast<off_t>(std::min(limit.rlim_cur, most_heap_bytes)));
  return heap;
}

std::optional<SharedMemory> allocate_block(int heap, HeapBlock& block) {
  block.offset = take_from(heap, whole_block(block.bytes));
  if (block.offset == 0) {
    block.segment = shmget(IPC_PRIVATE, whole_block(block.bytes), SHM_NORESERVE | 0600);
    if (block.segment < 0) return std::nullopt;
  }
  void* start = map_block(heap, block);
  const int error = errno;
  // It can still be attached, as long as somebody has it.
  if (block.segment >= 0) shmctl(block.segment, IPC_RMID, nullptr);
  errno = error;
  if (start == MAP_FAILED) return std::nullopt;
  block.token = std::chrono::system_clock::now().time_since_epoch().count();
  static_cast<BlockHeader*>(start)->token = block.token;
  return use_block(start, block.bytes);
}

std::optional<SharedMemory> attach_block(int heap, const HeapBlock& block) {
  if (block.token != 0 && is_in_reach(heap, block)) {
    void* start = map_block(heap, block);
    if (start == MAP_FAILED) return std::nullopt;
    if (static_cast<BlockHeader*>(start)->token == block.token)
      return use_block(start, block.bytes);
    munmap(start, whole_block(block.bytes));
  }
  errno = 0;
  return std::nullopt;
}

}  // namespace pms
