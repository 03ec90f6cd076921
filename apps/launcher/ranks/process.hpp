// One rank's process, with all that it starts.
//
// Each leads a process group and inherits one end of a lifeline, a pair of sockets of which the
// launcher holds both. As soon as either end closes, also because the launcher was killed, the
// kernel sends SIGKILL to that group, unless it has been spared. So it does if the process writes
// to it.
#pragma once

#include <sys/types.h>

#include <array>
#include <stdexcept>
#include <string>

#include "base/descriptor.hpp"
#include "job/process_table.hpp"
#include "ranks/environment.hpp"
#include "spec/cores.hpp"

namespace pms {

// The program could not be started. The status is the one that a shell would give.
struct StartFailure : std::runtime_error {
  StartFailure(const std::string& program, int error);
  int status;
};

class Process {
 public:
  struct Setup {
    std::span<const std::string> command;
    Environment environment;
    std::string folder;  // Empty for the launcher's.
    std::array<int, 3> streams;
    std::vector<int> inherited;  // Further descriptors.
    Processors processors;
    const char* lifeline_variable = nullptr;  // If set, tells the process its end of the lifeline.
  };

  Process(WorldRank rank, Setup setup);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  WorldRank rank() const { return rank_; }
  pid_t id() const { return id_; }
  bool is_running() const { return running_; }
  void mark_reaped() { running_ = false; }
  // Reaches the whole group, while its leader has not been reaped and its number is still ours.
  void signal(int number) const;
  // For a group whose leader has been reaped. Its number is free for reuse once it is empty, so
  // these are safe only if it had members a moment ago.
  bool has_survivors() const { return signal_survivors(0); }
  bool signal_survivors(int number) const;
  // Lets the rest of the group outlive the launcher.
  void spare_group() const;
  bool has_written_to_lifeline() const;

 private:
  WorldRank rank_;
  pid_t id_ = 0;
  bool running_ = true;
  Descriptor lifeline_, far_end_;
};

}  // namespace pms
