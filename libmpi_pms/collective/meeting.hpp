// Barriers and small reductions among ranks that share memory, with no messages.
//
// A few ranks with a core each put their terms on their seats and all read all: one cache-line
// transfer from start to end. Many ranks, or ranks that share cores, count their arrivals instead;
// the last to come does the sum for everyone, so that each rank needs only one turn on a core.
#pragma once

#include "collective/reduction.hpp"
#include "comm/communicator.hpp"
#include "fabric/board.hpp"

namespace pms {

class Meeting {
 public:
  static bool can_hold(const Reduction& reduction) {
    const Bounds span = reduction.span();
    return span.lower == 0 && span.upper <= static_cast<std::ptrdiff_t>(Seat::capacity) &&
           reduction.bytes() <= Seat::capacity;
  }

  Meeting(const Communicator& comm, BoardShelf& shelf, Board& board);
  Meeting(const Meeting&) = delete;
  Meeting& operator=(const Meeting&) = delete;
  ~Meeting() { --board_.users; }

  void barrier() {
    ++round_;
    meet(nullptr, nullptr);
  }
  void allreduce(const Reduction& reduction, const void* terms, void* result);

 private:
  static constexpr int most_reading_all = 8;
  // A purpose is 0 for a barrier, the bytes of a reduction, or in the result `failed`.
  static constexpr int purpose_bits = 8;
  static constexpr std::uint32_t failed = (1 << purpose_bits) - 1;
  static_assert(Seat::capacity < failed);

  // The members that are bound to this rank's core count their arrivals among themselves first.
  struct CoreMates {
    explicit CoreMates(const Communicator& comm);
    int first;
    std::uint32_t count = 0;
    bool own_the_core = true;  // No other rank of the job runs on it.
  };

  Seat& seat(int member) const { return board_.seat(member, comm_.size(), round_); }
  void meet(const Reduction* reduction, void* result);
  void read_all(const Reduction* reduction, void* result);
  void count_arrivals(const Reduction* reduction, void* result);
  void conclude(const Reduction* reduction);
  // What a seat's `round` is set to: the round, and in the low bits what the rank has come for.
  std::uint32_t stamp(std::uint32_t purpose) const { return round_ << purpose_bits | purpose; }
  std::uint32_t stamp(const Reduction* reduction) const {
    return stamp(reduction != nullptr ? reduction->bytes() : 0);
  }
  void announce(Seat& filled, std::uint32_t its_stamp) const;
  bool is_filled(const Seat& awaited) const {
    return (awaited.round ^ stamp(failed)) >> purpose_bits == 0;
  }
  // Returns its stamp.
  std::uint32_t await(const Seat& awaited) const;

  const Communicator& comm_;
  BoardShelf& shelf_;
  Board& board_;
  bool reads_all_;
  CoreMates mates_;
  std::uint32_t round_ = 0;
};

}  // namespace pms
