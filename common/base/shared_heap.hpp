// Shared memory that some processes of a host need after their job has started.
//
// They may be unable to open each other's files, as when each has its own namespaces. So they all
// inherit one vast, sparse memory file, the heap, and take blocks from it. No part of it is used
// twice, and the last user of a block returns its pages to the system. Where `ulimit -f` leaves no
// room in the heap, a block is a System V segment.
#pragma once

#include <cstdint>
#include <optional>

#include "base/shared_memory.hpp"

namespace pms {

// What another process needs to find a block.
struct HeapBlock {
  std::size_t bytes = 0;
  std::int64_t token = 0;  // Tells it from what another host has in the same place.
  std::size_t offset = 0;
  int segment = -1;
};

Descriptor create_heap();
// Makes `block.bytes` of zeros, and fills in the rest of `block`. Empty with errno set if it fails.
std::optional<SharedMemory> allocate_block(int heap, HeapBlock& block);
// Only while another process has the block. If it is out of this one's reach, errno is 0.
std::optional<SharedMemory> attach_block(int heap, const HeapBlock& block);

}  // namespace pms
