// Reads a command line in the language of Open MPI's mpirun and of MPICH's Hydra.
//
// It is a series of sections, parted by ":", each with options and then a program. An option may
// have one dash or two, and is one of pmsrun's own (own_options.hpp) or another launcher's
// (foreign_options.hpp). MCA parameters and variables (parameters.hpp) then fill in what the
// options have left open.
#pragma once

#include <map>
#include <set>

#include "options/exports.hpp"
#include "options/options.hpp"

namespace pms {

struct OwnOption;

struct Section {
  Program program;
  Exports exports;
  HostChoice hosts;
};

struct Parameter {
  std::string name, value;
};

class CommandLine {
 public:
  void read(const Words& words);
  // Reads the files of --app, with a section on each line.
  void read_program_files();
  // Applies options that stand for some other option, variable or parameter.
  void apply(const Words& words);
  // From now on, an option for the whole job counts only if it has not been given yet.
  void begin_defaults() { takes_defaults_ = true; }
  // Keeps defaults from being applied to this option.
  void mark_given(Text name) { given_.insert(name); }
  void notice(Text text);
  // Takes the deferred options, and moves the sections into `options`.
  void finish();

  Options options;
  Section section;  // The one that is being read.
  Exports common_exports;
  Exports listed_exports;  // From parameters and files, which all options override.
  Words job_variables;     // Set by our own options, for all ranks.
  Words choices;           // From --choose.
  Words program_files, parameter_files;
  std::vector<Parameter> parameters;
  std::optional<bool> ranks_by_host;  // From --rank-by, which overrides --map-by.
  std::optional<Level> ranks_by_level;
  bool default_hostfile_is_hydras = false;
  bool wants_help = false;
  bool wants_version = false;

 private:
  using Word = Words::const_iterator;

  Word read_option(Word word, Word end);
  bool is_in_force(Text name, Text spelling, const Words& values);
  void settle_hosts();
  void settle_choices();

  std::vector<Section> sections_;
  Section outer_;  // What each section starts from.
  bool takes_defaults_ = false;
  std::set<std::string> given_;
  std::map<std::string, std::pair<std::size_t, Words>> job_values_;  // With their section.
  std::multimap<const OwnOption*, Words> deferred_;                  // In the order of their table.
};

}  // namespace pms
