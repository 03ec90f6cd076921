// A launch agent that this process has started. It is killed when this object ends.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace pms {

class AgentProcess {
 public:
  explicit AgentProcess(const std::vector<std::string>& command);
  AgentProcess(const AgentProcess&) = delete;
  AgentProcess& operator=(const AgentProcess&) = delete;
  ~AgentProcess();

  void await_exit(std::chrono::steady_clock::time_point deadline) const;

  // Our ends of its standard streams. Reading `errors` does not block.
  Descriptor input, output, errors;

 private:
  bool is_running() const;

  pid_t id_ = 0;
};

}  // namespace pms
