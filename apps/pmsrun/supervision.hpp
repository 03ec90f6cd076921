// What the user has asked of the ranks' streams and of the job's ending.
#pragma once

#include <optional>

namespace pms {

class Parser;

struct Supervision {
  bool tag_output = false;
  bool one_stream = false;  // Standard output and error are the same file.
  std::optional<double> timeout;
};

void add_supervision_options(Parser& parser, Supervision& supervision);
// Fills in what the command line has left open.
void settle(Supervision& supervision);
// For the launcher whose "ranks" are the launchers of --copies.
Supervision for_copies(const Supervision& supervision);

}  // namespace pms
