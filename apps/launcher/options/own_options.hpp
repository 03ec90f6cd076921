// The options that pmsrun carries out itself.
#pragma once

#include <cstdint>
#include <span>

#include "options/command_line.hpp"

namespace pms {

enum class Scope : std::uint8_t {
  program,   // For the program that follows.
  job,       // Has one value for the whole job.
  repeated,  // For the whole job, and its values add up.
  deferred,  // For the whole job, and taken last: of two that clash, the lower in the table wins.
};

// An option as it was given.
struct Given {
  Text value() const { return values.front(); }

  CommandLine& line;
  Options& options;
  Text spelling;
  const Words& values;
};
using It = const Given&;

struct OwnOption {
  int arity() const { return static_cast<int>(words_in(value).size()); }
  // The first of its names, without dashes.
  std::string name() const;

  const char* names;  // "-n,-c,--np"
  const char* value;  // A word for each value that it takes.
  Scope scope;
  const char* help;  // Empty if only docs/mpirun.md lists it.
  void (*take)(const Given& given);
};

struct OptionGroup {
  const char* heading;  // What --help prints before it.
  std::span<const OwnOption> options;
};

std::span<const OptionGroup> own_options();
// By any of its names, without dashes. Null if there is none.
const OwnOption* find_own_option(Text name);

}  // namespace pms
