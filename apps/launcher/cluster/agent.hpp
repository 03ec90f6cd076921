// How a daemon is started on another host.
#pragma once

#include "cluster/machine.hpp"

namespace pms {

struct Agent {
  std::vector<std::string> command(const Host& host, const std::string& address) const;
  // Inside a Slurm allocation srun is tried first, unless the user has named an agent or a login.
  bool tries_srun(const Host& host) const;
  std::string daemon_path() const;

  std::string words;        // Empty for OpenSSH.
  std::string prefix;       // Of the installation there. Empty for the same as here.
  std::string arguments;    // For the agent, after its own words.
  bool stays_here = false;  // Every host's daemon runs on this one.
};

// The installation that this program belongs to.
std::string own_prefix();
// The command for a daemon on this host.
std::vector<std::string> local_daemon();

}  // namespace pms
