// The position that all ranks of a file share. It is the sum of two parts: an origin, which only
// collective calls move and which every rank therefore knows, and a counter of the steps that ranks
// have taken on their own. Nothing is written for it to any file system.
#pragma once

#include "base/shared_memory.hpp"
#include "io/file_server.hpp"

namespace pms {

class SharedPointer {
 public:
  // Collective. `server` is called, on all ranks, if they have no memory in common.
  SharedPointer(Team& team, std::int64_t position, const std::function<FileServer&()>& server);

  // Returns where it was.
  std::int64_t advance(std::int64_t steps);
  // Collective. Returns where it is once all ranks have come, without asking the counter.
  std::int64_t settle();
  // All ranks make the same move.
  void move_together(std::int64_t steps) { origin_ += steps; }

 private:
  Team& team_;
  // One of these has the counter.
  std::optional<SharedMemory> memory_;
  FileServer* server_;
  std::int64_t origin_;
  std::int64_t raised_to_ = 0;  // By this rank's last steps.
};

}  // namespace pms
