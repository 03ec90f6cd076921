// How the code in observers/ hears what a rank does. The layers that it watches know only this.
#pragma once

#include <chrono>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "message/transfer.hpp"

namespace pms {

class Team;

// The arguments of a collective that all ranks must have in common, as far as they apply to it.
struct CommonArguments {
  const char* call = "";
  int root = -1;
  const char* op = "";
  long bytes = -1;
};

// What a wait is for, beyond the rank's open sends and receives.
struct Awaited {
  const Receive* probe = nullptr;
  std::span<const WorldRank> ranks;  // It cannot end once any of these is in MPI_Finalize.
};

// A thread has long had nothing to do, and is about to sleep.
struct LongSleep {
  Awaited awaited;
  bool is_first;  // Since anything last happened.
  std::chrono::microseconds limit;
};

class Observer {
 public:
  virtual ~Observer() = default;

  // Calls nest, as in callbacks. One that has returned may be resumed for a second part.
  virtual void on_call(const char* /*name*/, bool /*is_resumed*/) {}
  virtual void on_return() {}
  // Comes before the collective, and may itself communicate.
  virtual void on_collective(Team&, const CommonArguments&) {}
  // The program lets the library number a grid.
  virtual void on_reorder() {}
  virtual void on_send(const Send&) {}
  virtual void on_access(WorldRank /*target*/, std::size_t /*written*/, std::size_t /*read*/) {}
  virtual void on_long_sleep(const LongSleep&) {}
};

class Observers {
 public:
  void add(std::unique_ptr<Observer> observer) {
    add_for_long_sleeps(std::move(observer));
    are_listening_ = true;
  }
  // Such an observer costs other paths nothing.
  void add_for_long_sleeps(std::unique_ptr<Observer> observer) {
    all_.push_back(std::move(observer));
  }

  // Fast paths ask this before they tell anything.
  bool are_listening() const { return are_listening_; }
  template <class... Parameters>
  [[gnu::noinline, gnu::hot]] void tell(void (Observer::*event)(Parameters...),
                                        std::type_identity_t<Parameters>... arguments) const {
    for (const auto& observer : all_) (*observer.*event)(arguments...);
  }

 private:
  bool are_listening_ = false;
  std::vector<std::unique_ptr<Observer>> all_;
};

}  // namespace pms
