// One rank's part in one collective, written down as steps and then carried out. Sends and receives
// only start; the steps after a wait() see them complete.
#pragma once

#include <exception>
#include <forward_list>
#include <functional>
#include <memory>
#include <variant>

#include "collective/combiner.hpp"
#include "collective/shm_queue.hpp"

namespace pms {

// Both throw if the `bytes` that a rank has sent do not suit `buffer`. The first knows that they
// differ.
void refuse_misfit(std::size_t bytes, int from, const Buffer& buffer);
inline void require_fit(std::size_t bytes, int from, const Buffer& buffer) {
  if (bytes != buffer.bytes()) refuse_misfit(bytes, from, buffer);
}
// For a rank that has not been given all the terms.
[[noreturn]] void fail_reduction();

// The messages of different collectives never match, even where the ranks call them out of order.
// `internal` stands for any that the library makes for its own ends.
enum class Collective : std::uint8_t {
  internal,
  barrier,
  broadcast,
  gather,
  scatter,
  allgather,
  alltoall,
  neighbours,
  reduce,  // The rest are reductions too.
  allreduce,
  reduce_scatter,
  scan,
};

class Schedule final : public Task {
 public:
  // A persistent schedule runs in the background too, and may be started any number of times.
  enum class Manner : std::uint8_t { blocking, background, persistent };
  Schedule(const Communicator& comm, Manner manner) : comm_(&comm), manner_(manner) {
    may_call_program = false;
  }

  Manner manner() const { return manner_; }
  // Forgets the steps but keeps their memory, so that a loop of collectives allocates nothing.
  void clear();
  // A blocking schedule is cleared. One for the background adds to its steps.
  void begin(const Communicator& comm, Collective kind, std::uint32_t serial);

  // `receivers` says to how many ranks as much is sent at once.
  void send(const Buffer& buffer, int to, int receivers = 1);
  void receive(const Buffer& buffer, int from);
  void wait() {
    if (!steps_.empty() && !std::holds_alternative<Wait>(steps_.back())) add<Wait>();
  }
  void copy(const Buffer& from, const Buffer& to) { add<Copy>(from, to); }
  void act(std::function<void()> action) {
    add<Act>(actions_.size());
    actions_.push_back(std::move(action));
  }
  void combine(const Combination& combination, Combiner* combiner = nullptr) {
    may_call_program |= combination.reduction.kernel == nullptr;
    add<Combine>(combination, combiner);
  }
  // Receives the segment of `operand`, which is one of the combination's two. Pass the result to
  // combine(), after a wait(). Until then `into` may be written at any time, unless `is_in_use`.
  Combiner* receive_operand(const Combination& combination, const void* operand, int from,
                            bool is_in_use);

  // Only for the background, as the last step.
  void end_in_arena(QueuedReduction operation) {
    wait();
    in_arena_.emplace(std::move(operation));
  }
  // This rank lacks some of its terms.
  void mark_failed() {
    has_failed_ = true;
    may_send_at_once_ = false;
  }

  // Memory that lasts until the schedule has run.
  std::byte* scratch(std::size_t bytes);
  std::byte* scratch(const Reduction& reduction);
  std::size_t scratches_used() const { return scratches_used_; }
  // All but the first few are then given out again, in the same order and for no more bytes.
  void wait_and_reuse_scratches(std::size_t kept) {
    wait();
    scratches_used_ = kept;
  }

  // Throws only at the end, so that the other ranks are not left waiting. A schedule for the
  // background does nothing until start().
  void run();
  // The same for a leader, whose host waits for `then` whether or not that has succeeded.
  void run_and(const std::function<void(bool is_sound)>& then);
  // Keeps the datatypes of the steps so far alive, since the program may free its own.
  void keep_types();
  void start();
  // Once it has run: throws if some data did not fit, or an operator has thrown.
  void check();

 private:
  struct Wait {};
  struct Copy {
    Buffer from, to;
  };
  struct Combine {
    Combination combination;
    Combiner* combiner;
  };
  struct Act {
    std::size_t number;
  };
  using Step = std::variant<Wait, Send, Receive, Copy, Combine, Act>;

  struct Scratch {
    std::unique_ptr<std::byte[]> memory;
    std::size_t bytes = 0;
  };

  template <class Kind, class... Members>
  void add(const Members&... members) {
    steps_.emplace_back(Kind{members...});
    may_send_at_once_ = false;
  }
  void perform(Step& step);
  void withhold(Send& send);
  void apply(const Combine& operands);
  // Whether every step before `end` is complete.
  bool complete_before(std::size_t end);
  bool progress() override;
  bool has_news() const override;

  const Communicator* comm_;
  Manner manner_;
  int tag_ = 0;
  bool is_running_ = false;
  // It is blocking and has only receives so far, so a short message need not wait for run().
  bool may_send_at_once_ = false;
  // In a reduction, a rank that lacks any of its terms has no result to pass on. It sends empty
  // messages from then on, so that no rank which depends on it returns a wrong one.
  bool is_reduction_ = false, has_failed_ = false;
  std::exception_ptr failure_;
  std::vector<Step> steps_;
  std::vector<std::function<void()>> actions_;
  std::forward_list<Combiner> combiners_;
  std::vector<DatatypePtr> types_;
  std::vector<std::pair<Send*, Buffer>> emptied_;  // The sends that a failure has emptied.
  std::optional<QueuedReduction> in_arena_;
  std::size_t next_ = 0;
  std::size_t completed_ = 0;
  std::vector<Scratch> scratches_;
  std::size_t scratches_used_ = 0;
};

}  // namespace pms
