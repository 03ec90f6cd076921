// The command line of pms-su3, and the part of it that a checkpoint remembers.
#pragma once

#include "lattice/chain.hpp"
#include "su3/gauge_theory.hpp"

namespace CLI {
class App;
}

namespace su3 {

struct Options {
  std::string lattice, grid, load, save;
  std::vector<std::string> measure;
  std::string precision = "double", start = "cold";
  std::uint64_t seed = 1;
  int streams = 1;
  int save_every = 0;
  bool peak = false;
  Parameters parameters;
  Schedule schedule;

  bool is_beta_given = false;
  bool is_save_given = false;  // On this command line, and not only in the checkpoint.

  bool makes_sweeps() const { return schedule.sweeps > 0 || schedule.thermalise > 0; }
};

void add_options(CLI::App& app, Options& options);
// After parsing. It gives a copy its file names, takes the options that were left out from the
// checkpoint or the lattice that is read, and checks that the whole makes sense. Collective.
void complete(CLI::App& app, Options& options);
Description description_of(const Options& options);

}  // namespace su3
