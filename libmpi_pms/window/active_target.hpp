// The epochs of MPI_Win_post, start, complete and wait.
//
// A target posts by an empty message to each origin, and an origin completes by one to each target.
// An origin waits for a target's post only when it first accesses that target, or when it
// completes.
#pragma once

#include "window/protocol.hpp"

namespace pms::rma {

class ActiveTarget {
 public:
  explicit ActiveTarget(const Communicator& comm) : comm_(comm) {}

  bool is_started() const { return access_.is_open; }
  bool is_posted() const { return exposure_.is_open; }
  // False, at once, if the target is not in the group of the access epoch.
  bool await_post(int target) const;

  // The ranks of a group are the window's.
  void post(std::vector<int> origins);
  void start(std::vector<int> targets);
  // The accesses must be complete at their targets.
  void complete();
  // Ends the exposure epoch if the origins have completed, and otherwise returns false or waits.
  bool end_exposure(bool waits);
  // Before the window goes, with epochs that the program has left open.
  void abandon();

 private:
  // An epoch has a message to and from each of its ranks.
  struct Epoch {
    bool is_over() const;

    bool is_open = false;
    std::vector<int> ranks;  // Sorted.
    std::vector<Receive> receives;
    std::vector<Send> sends;
  };

  void open(Epoch& epoch, std::vector<int> ranks, Tag awaited);
  void notify(Epoch& epoch, Tag tag);

  const Communicator& comm_;
  Epoch access_, exposure_;
};

}  // namespace pms::rma
