// Other launchers' options that pmsrun has no code for. Each is another spelling of ours, or is
// ignored with a notice, or is refused with the nearest thing that there is. docs/mpirun.md lists
// them, and tests/launcher/test_mpirun.py holds that page against this table.
#pragma once

#include <cstdint>

#include "options/own_options.hpp"

namespace pms {

enum class Treatment : std::uint8_t { same_as, ignored, refused };

struct Translation {
  // Parted by blanks. "name=value" fits only that value, so it comes before the plain name.
  const char* names;
  int arity;
  Treatment treatment;
  const char* text;  // Our options, in which {} is the value; or the reason; or the nearest thing.
};

// The first that fits. Null if there is none.
const Translation* find_translation(std::span<const Translation> table, Text name, Text value);
void apply_translation(CommandLine& line, const Translation& translation, Text spelling,
                       Text value);

// Names have no dashes. Empty if there is no such option.
std::optional<int> foreign_arity(Text name);
void apply_foreign_option(CommandLine& line, Text name, Text spelling, const Words& values);

// Open MPI 5.0 gathers many older options in these two lists.
void take_display(const Given& given);
void take_runtime_options(const Given& given);

}  // namespace pms
