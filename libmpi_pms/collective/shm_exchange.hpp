// Allgathers, short all-to-alls and short reduce-scatters among ranks that share memory, with no
// messages.
//
// Each rank writes its blocks to memory that all have mapped, the ranks pass a barrier, and each
// reads what is meant for it. So a rank runs once, and no inbox has all the others contend for it.
// The memory has two halves, which are used in turn.
//
// The barrier also compares the ranks' counts. If those differ, all the ranks go on by messages,
// which find out who has erred.
#pragma once

#include "collective/blocks.hpp"
#include "collective/shm_reduction.hpp"

namespace pms {

class ShmExchange {
 public:
  static std::size_t bytes_for(int ranks) { return staging_offset + 2 * half_bytes(ranks); }
  ShmExchange(const Communicator& comm, ShmReduction& barrier, SharedMemory memory)
      : comm_(comm), barrier_(barrier), memory_(std::move(memory)) {}

  // If one returns false, the caller must carry the collective out by messages.
  bool alltoall(Blocks sent, Blocks received);
  bool allgather(const OwnBlock& own, Blocks blocks);
  // `ends` has the end of each rank's part.
  bool reduce_scatter(const Reduction& reduction, const void* terms, void* result,
                      std::span<const std::size_t> ends);
  static bool can_hold(const Reduction& reduction, int ranks);

 private:
  static std::size_t half_bytes(int ranks);
  std::byte* next_half();
  void sum_column(const Reduction& part, const std::byte* column, std::size_t row, void* result);

  const Communicator& comm_;
  ShmReduction& barrier_;
  SharedMemory memory_;
  unsigned round_ = 0;
  std::vector<const void*> operands_;
  std::vector<std::byte> sums_;
};

}  // namespace pms
