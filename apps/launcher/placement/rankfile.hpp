// Open MPI's rankfiles, whose lines are like "rank 0=ada slot=1:0-2".
#pragma once

#include <string>
#include <vector>

namespace pms {

struct RankLine {
  std::string host;   // A name, or "+n2".
  std::string slots;  // Empty if the rank may run anywhere.
};

// By rank. Throws unless each rank from 0 to the last has one line.
std::vector<RankLine> read_rankfile(const std::string& file);

}  // namespace pms
