// Processes that the ranks have started, and whose parents have ended.
//
// The launcher adopts them. So it learns when a process group is empty, and after a failure it
// finds those that have left their rank's group, as a program does under timeout(1).
#pragma once

#include <sys/types.h>

#include <set>

namespace pms {

class Orphans {
 public:
  // Make it before the ranks start.
  Orphans();
  Orphans(const Orphans&) = delete;
  Orphans& operator=(const Orphans&) = delete;
  // Kills them all, except those that have a session of their own.
  ~Orphans();

  void spare() { is_spared_ = true; }

 private:
  std::set<pid_t> strangers_;  // Children that the process had before.
  bool is_spared_ = false;
};

}  // namespace pms
