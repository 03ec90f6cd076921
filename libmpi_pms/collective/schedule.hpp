// One rank's part in one collective, written down as steps and then carried out. Sends and receives
// only start; the steps after a wait() see them complete.
#pragma once

#include <memory>
#include <variant>

#include "collective/reduction.hpp"
#include "comm/communicator.hpp"

namespace pms {

class Schedule {
 public:
  explicit Schedule(const Communicator& comm) : comm_(comm) {}

  // Forgets the steps but keeps their memory, so that a loop of collectives allocates nothing.
  void reset(int tag);

  void send(const Buffer& buffer, int to);
  void receive(const Buffer& buffer, int from);
  void wait() { steps_.emplace_back(Wait{}); }
  void copy(const Buffer& from, const Buffer& to) { steps_.emplace_back(Copy{from, to}); }
  // The reduction must stay in place until the schedule has run.
  void combine(const Reduction& reduction, const void* left, void* right, Segment segment) {
    steps_.emplace_back(Combine{&reduction, left, right, segment});
  }

  // Memory that lasts until the schedule has run.
  std::byte* scratch(std::size_t bytes);
  std::byte* scratch(const Reduction& reduction);

  // Throws at the end if some data did not fit, so that the other ranks are not left waiting.
  void run();

 private:
  struct Wait {};
  struct Copy {
    Buffer from, to;
  };
  struct Combine {
    const Reduction* reduction;
    const void* left;
    void* right;
    Segment segment;
  };
  using Step = std::variant<Wait, Send, Receive, Copy, Combine>;

  struct Scratch {
    std::unique_ptr<std::byte[]> memory;
    std::size_t bytes = 0;
  };

  void perform(Step& step);
  // Whether every step before `end` is complete.
  bool complete_before(std::size_t end);
  void check_sizes() const;

  const Communicator& comm_;
  int tag_ = 0;
  std::vector<Step> steps_;
  std::size_t completed_ = 0;
  std::vector<Scratch> scratches_;
  std::size_t scratches_used_ = 0;
};

}  // namespace pms
