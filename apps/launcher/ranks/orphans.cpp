#include "ranks/orphans.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <iterator>
#include <utility>

#include "base/text.hpp"

namespace pms {
namespace {

// Orphans go to the main thread.
std::set<pid_t> children() {
  std::ifstream list(formatted("/proc/self/task/{}/children", getpid()));
  return {std::istream_iterator<pid_t>(list), std::istream_iterator<pid_t>()};
}

}  // namespace

Orphans::Orphans() : strangers_(children()) { prctl(PR_SET_CHILD_SUBREAPER, 1); }

// Each one that ends may leave children of its own.
Orphans::~Orphans() {
  for (bool found = !is_spared_; std::exchange(found, false);) {
    for (const pid_t child : children()) {
      if (strangers_.contains(child) || getsid(child) != getsid(0) || getpgid(child) == getpgrp())
        continue;
      if (kill(child, SIGKILL) == 0 && waitpid(child, nullptr, 0) == child) found = true;
    }
  }
}

}  // namespace pms
