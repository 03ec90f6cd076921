// Which hosts a job may use: those that the user names, else a batch system's, else this one.
#pragma once

#include "options/options.hpp"

namespace pms {

struct HostPool {
  explicit HostPool(const Options& options);

  // By its name, or as "+n2" for the third. This host answers to any of its names.
  std::optional<int> find(const std::string& name) const;

  Machine machine;
  bool is_given = true;  // Otherwise it is this host, with one slot.
  // For each program, if any has hosts of its own. Those that have none have an empty machine.
  std::vector<Machine> of_program;
};

// Of Open MPI's rankfiles, like "rank 0=ada slot=1:0-2".
struct RankLine {
  std::string host;   // A name, or "+n2".
  std::string slots;  // Empty if the rank may run anywhere.
};

// By rank. Throws unless each rank from 0 to the last has one line.
std::vector<RankLine> read_rankfile(const std::string& file);

}  // namespace pms
