// One rank's part in one collective, written down as steps and then carried out. Sends and receives
// only start; the steps after a wait() see them complete.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <variant>

#include "collective/reduction.hpp"
#include "collective/shm_reduction.hpp"

namespace pms {

// Why the `bytes` that a rank has sent do not suit `buffer`, if they do not.
std::optional<std::string> misfit(const Communicator& comm, std::size_t bytes, int from,
                                  const Buffer& buffer);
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

  // A blocking schedule forgets its steps but keeps their memory, so that a loop of collectives
  // allocates nothing. One for the background adds to them.
  void begin(const Communicator& comm, Collective kind, std::uint32_t serial);

  void send(const Buffer& buffer, int to, std::size_t fan_out = 1);
  void receive(const Buffer& buffer, int from);
  void wait() { steps_.emplace_back(Wait{}); }
  void copy(const Buffer& from, const Buffer& to) { steps_.emplace_back(Copy{from, to}); }
  void act(std::function<void()> action) {
    steps_.emplace_back(Act{actions_.size()});
    actions_.push_back(std::move(action));
  }
  void combine(const Reduction& reduction, const void* left, void* right, Segment segment) {
    may_call_program |= reduction.kernel == nullptr;
    steps_.emplace_back(Combine{reduction, left, right, segment});
  }

  // Only for the background. The schedule keeps `own`, which the operation runs in.
  void reduce_in_shared_memory(const ShmReduction::Deferred& operation,
                               std::unique_ptr<ShmReduction> own) {
    steps_.emplace_back(InSharedMemory{});
    in_shared_memory_.emplace(operation);
    own_reduction_ = std::move(own);
  }

  // Memory that lasts until the schedule has run.
  std::byte* scratch(std::size_t bytes);
  std::byte* scratch(const Reduction& reduction);

  // Throws only at the end, so that the other ranks are not left waiting. A schedule for the
  // background does nothing until start().
  void run();
  // Keeps the datatypes of the steps so far alive, since the program may free its own.
  void keep_types();
  void start();
  // Once it has run: throws if some data did not fit, or an operator has thrown.
  void check();

 private:
  struct Wait {};
  struct InSharedMemory {};
  struct Copy {
    Buffer from, to;
  };
  struct Combine {
    Reduction reduction;
    const void* left;
    void* right;
    Segment segment;
  };
  struct Act {
    std::size_t number;
  };
  using Step = std::variant<Wait, Send, Receive, Copy, Combine, Act, InSharedMemory>;

  struct Scratch {
    std::unique_ptr<std::byte[]> memory;
    std::size_t bytes = 0;
  };

  void perform(Step& step);
  void withhold(Send& send);
  void apply(const Combine& operands);
  // Whether every step before `end` is complete.
  bool complete_before(std::size_t end);
  bool progress() override;
  bool progress_in_shared_memory();
  bool has_news() const override;

  const Communicator* comm_;
  Manner manner_;
  int tag_ = 0;
  bool is_running_ = false;
  // In a reduction, a rank that lacks any of its terms has no result to pass on. It sends empty
  // messages from then on, so that no rank which depends on it returns a wrong one.
  bool is_reduction_ = false, has_failed_ = false;
  std::exception_ptr failure_;
  std::vector<Step> steps_;
  std::vector<std::function<void()>> actions_;
  std::vector<DatatypePtr> types_;
  std::vector<std::pair<Send*, Buffer>> emptied_;  // The sends that a failure has emptied.
  std::unique_ptr<ShmReduction> own_reduction_;
  std::optional<ShmReduction::Deferred> in_shared_memory_;
  std::size_t next_ = 0;
  std::size_t completed_ = 0;
  std::vector<Scratch> scratches_;
  std::size_t scratches_used_ = 0;
};

}  // namespace pms
