// Barriers and small reductions among ranks that share memory, with no messages.
//
// Each rank writes its operands into its slot of the segment. What follows depends on the ranks:
// - If there are few and each has a core, every rank reads all the slots and does the sum itself.
//   That takes one transfer of a cache line from start to end.
// - Otherwise the ranks count their arrivals, and the last to come does the sum for all. Each rank
//   then needs to run only once, which matters when ranks share cores.
#pragma once

#include "collective/reduction.hpp"
#include "comm/communicator.hpp"
#include "fabric/collective_segment.hpp"

namespace pms {

class ShmReduction {
 public:
  static bool can_hold(const Reduction& reduction) {
    const Bounds span = reduction.span();
    return span.lower == 0 && span.upper <= static_cast<std::ptrdiff_t>(RankSlot::capacity) &&
           reduction.bytes() <= RankSlot::capacity;
  }

  ShmReduction(const Communicator& comm, SegmentPool& pool, CollectiveSegment& segment);
  ShmReduction(const ShmReduction&) = delete;
  ShmReduction& operator=(const ShmReduction&) = delete;
  ~ShmReduction() { --segment_.users; }

  // A barrier or reduction that does not wait in place. It has only a predefined operator, and
  // is the only user of its owner.
  class Deferred {
   public:
    // Without a reduction it is a barrier.
    Deferred(ShmReduction& owner, const std::optional<Reduction>& reduction, const void* terms,
             void* result)
        : owner_(owner), reduction_(reduction), terms_(terms), result_(result) {}

    void start() { has_arrived_ = false; }
    // Whether progress() has anything to do.
    bool has_news() const { return !has_arrived_ || owner_.is_complete(); }
    // True at the end. Throws then if the ranks disagree.
    bool progress();

   private:
    ShmReduction& owner_;
    std::optional<Reduction> reduction_;
    const void* terms_;
    void* result_;
    bool has_arrived_ = false;
  };

  void barrier() {
    ++round_;
    reduce_and_wait(nullptr, nullptr);
  }
  void allreduce(const Reduction& reduction, const void* terms, void* result);

 private:
  static constexpr int most_reading_all = 8;
  // A purpose is 0 for a barrier, the bytes of a reduction, or in the result `failed`.
  static constexpr int purpose_bits = 8;
  static constexpr std::uint32_t failed = (1 << purpose_bits) - 1;
  static_assert(RankSlot::capacity < failed);

  // The members that are bound to this rank's core count their arrivals among themselves first.
  struct CoreGroup {
    explicit CoreGroup(const Communicator& comm);
    int first;
    std::uint32_t count = 0;
    bool own_the_core = true;  // No other rank of the job runs on it.
  };

  RankSlot& slot(int member) const { return segment_.slot(member, comm_.size(), round_); }
  void reduce_and_wait(const Reduction* reduction, void* result);
  void read_all(const Reduction* reduction, void* result);
  void sum_all(const Reduction* reduction, std::uint32_t own, void* result);
  // True for the last rank of its core.
  bool count_arrival(const Reduction* reduction, std::uint32_t own);
  void take_result(const Reduction* reduction, std::uint32_t own, void* result);
  void conclude(const Reduction* reduction, std::uint32_t own);
  bool is_complete() const;
  // What a slot's `round` is set to: the round, and in the low bits what the rank has come for.
  std::uint32_t stamp(std::uint32_t purpose) const { return round_ << purpose_bits | purpose; }
  std::uint32_t stamp(const Reduction* reduction) const {
    return stamp(reduction != nullptr ? reduction->bytes() : 0);
  }
  void announce(RankSlot& filled, std::uint32_t its_stamp) const;
  bool is_filled(const RankSlot& awaited) const {
    return (awaited.round ^ stamp(failed)) >> purpose_bits == 0;
  }
  // Returns its stamp.
  std::uint32_t await(const RankSlot& awaited) const;

  const Communicator& comm_;
  SegmentPool& pool_;
  CollectiveSegment& segment_;
  bool reads_all_;
  CoreGroup core_group_;
  std::uint32_t round_ = 0;
};

}  // namespace pms
