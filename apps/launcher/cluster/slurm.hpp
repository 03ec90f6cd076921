// What pmsrun takes from Slurm, and the steps that it starts there.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cluster/agent_process.hpp"
#include "cluster/machine.hpp"

namespace pms {

// Empty outside an allocation. So it is in a task of srun, which has only its own processors.
std::optional<Machine> slurm_allocation();

// Whether this is the node of an interactive shell, which may be bound to one task's processors.
bool has_slurm_shell(const Host& host);

// A step that has all of the job's processors, memory and devices on the host.
std::vector<std::string> srun_daemon(const Host& host, const std::string& daemon_path);
// srun would send the environment in plain text, so its daemon gets these through the channel.
std::vector<std::string> variables_kept_from_srun();

// On Slingshot, ranks reach each other only within a virtual network (VNI), and Slurm makes one for
// each step of several nodes. This is such a step, which does nothing but lend its VNI.
class NetworkStep {
 public:
  explicit NetworkStep(const std::vector<std::string>& nodes);
  NetworkStep(const NetworkStep&) = delete;
  NetworkStep& operator=(const NetworkStep&) = delete;
  ~NetworkStep();

  // By node, as NAME=VALUE. There are none on other networks, or if the step has failed.
  const std::map<std::string, std::vector<std::string>>& variables() const { return variables_; }

 private:
  AgentProcess srun_;
  std::map<std::string, std::vector<std::string>> variables_;
};

}  // namespace pms
