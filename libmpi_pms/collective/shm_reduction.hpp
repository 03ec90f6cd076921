// Barriers and small reductions among ranks that share memory, with no messages.
//
// Each rank writes its operands into its slot of the arena. What follows depends on the ranks:
// - If there are few and each has a core, every rank reads all the slots and does the sum itself.
//   That takes one transfer of a cache line from start to end.
// - If there are more, they count their arrivals in groups. The last of a group does its
//   sum, and arrives for it in a group of groups. So no line is wanted by more than a few cores.
// - If they share cores, the last of all does the whole sum. Each rank then needs to run only once.
// - If the communicator has other hosts too, the leader takes the terms and gives the result.
#pragma once

#include <exception>

#include "collective/arena.hpp"

namespace pms {

class ShmReduction {
 public:
  static bool can_hold(const Reduction& reduction) {
    const Bounds span = reduction.span();
    return span.lower == 0 && span.upper <= static_cast<std::ptrdiff_t>(RankSlot::capacity) &&
           reduction.bytes() <= RankSlot::capacity;
  }

  // `team` is the situation of the whole communicator.
  ShmReduction(Arena arena, const Situation& team);
  const Arena& arena() const { return arena_; }

  // One barrier, reduction or comparison. The ranks fail unless they come for the same purpose.
  struct Operation {
    static Operation barrier() { return {}; }
    static Operation of(const Reduction& reduction) {
      return {&reduction, static_cast<std::uint32_t>(reduction.bytes())};
    }

    const Reduction* reduction = nullptr;
    std::uint32_t purpose = 0;
  };

  void carry_out(Operation operation, const void* terms, void* result);

  // A barrier that also tells whether all ranks have given the same number. `no_number` is the same
  // as none. A rank need not stay for the answer, if it learns otherwise that all have come.
  static constexpr std::uint64_t no_number = UINT64_MAX;
  void give_number(std::uint64_t number) { arrive(comparison(), &number); }
  bool are_numbers_equal();

  // An operation in steps, for a rank that does not wait in place. leave() waits unless
  // is_complete() holds, and throws if the ranks disagree.
  void arrive(Operation operation, const void* terms);
  bool is_complete() const;
  void leave(Operation operation, void* result);
  // What a leader does in place of leave(). The first is false if that member disagrees.
  bool take_terms(Operation operation, int member, const Buffer& into) const;
  void give_result(Operation operation, const void* result, bool is_sound) const;

 private:
  // A purpose is 0 for a barrier, the bytes of a reduction, `comparing`, or in the result `failed`.
  static constexpr int purpose_bits = 8;
  static constexpr std::uint32_t failed = (1 << purpose_bits) - 1, comparing = failed - 1;
  static_assert(RankSlot::capacity < comparing);

  // The members that are bound to this rank's core count their arrivals among themselves first.
  struct CoreGroup {
    explicit CoreGroup(const Arena& arena);
    int first;
    std::uint32_t count = 0;
    bool own_the_core = true;  // No other rank of the job runs on it.
  };

  RankSlot& slot(int member) const { return arena_.slot(member, round_); }
  static Operation comparison();
  void linger() const;
  void sum_all(Operation operation, void* result);
  bool count_arrival(Operation operation);
  void climb(Operation operation);
  // If the ranks disagree or the operator throws, the sum is marked as failed.
  void sum_block(Operation operation, Leaves::Block block, std::exception_ptr& thrown);
  void conclude(Operation operation);
  void publish_sum(Operation operation, const std::exception_ptr& thrown);
  // What a slot's `round` is set to: the round, and in the low bits what the rank has come for.
  std::uint32_t stamp(std::uint32_t purpose) const { return round_ << purpose_bits | purpose; }
  void announce(RankSlot& filled, std::uint32_t its_stamp) const;
  bool is_filled(const RankSlot& awaited) const {
    return (awaited.round ^ stamp(failed)) >> purpose_bits == 0;
  }
  // Returns its stamp.
  std::uint32_t await(const RankSlot& awaited) const;

  Arena arena_;
  Algorithm arrivals_;
  int group_size_;
  std::size_t last_spins_;
  bool was_last_of_core_ = false;
  CoreGroup core_group_;
  std::uint32_t round_ = 0;
};

}  // namespace pms
