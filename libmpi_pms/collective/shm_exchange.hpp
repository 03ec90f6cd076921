// Allgathers, short all-to-alls and short reduce-scatters among ranks that share memory, with no
// messages.
//
// Each rank writes its blocks to the arena, the ranks pass a barrier, and each
// reads what is meant for it. So a rank runs once, and no inbox has all the others contend for it.
// Its memory has two halves, which are used in turn.
//
// The barrier also compares the ranks' counts. If those differ, all the ranks go on by messages,
// which find out who has erred.
#pragma once

#include "collective/blocks.hpp"
#include "collective/shm_reduction.hpp"

namespace pms {

class ShmExchange {
 public:
  static std::unique_ptr<ShmExchange> in(ShmReduction& slots);
  ShmExchange(ShmReduction& barrier, std::byte* halves, std::size_t half_bytes)
      : barrier_(barrier), arena_(barrier.arena()), halves_(halves), half_bytes_(half_bytes) {}

  // If one returns false, the caller must carry the collective out by messages.
  bool alltoall(Blocks sent, Blocks received);
  bool allgather(const OwnBlock& own, Blocks blocks);
  // `ends` has the end of each rank's part. The operator is predefined, and the datatype dense.
  bool reduce_scatter(const Reduction& reduction, const void* terms, void* result,
                      std::span<const std::size_t> ends);

 private:
  std::byte* next_half() { return halves_ + ++round_ % 2 * half_bytes_; }
  void sum_column(const Reduction& part, const std::byte* column, std::size_t row, void* result);

  ShmReduction& barrier_;
  const Arena& arena_;
  std::byte* halves_;
  std::size_t half_bytes_;
  unsigned round_ = 0;
  std::vector<const void*> operands_;
  std::vector<std::byte> sums_;
};

}  // namespace pms
