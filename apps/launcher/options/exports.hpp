// The variables that the user sets for, passes on to or keeps from the ranks.
#pragma once

#include <cstdint>
#include <optional>

#include "spec/words.hpp"

namespace pms {

// This process's environment, as NAME=VALUE.
Words own_variables();
// Whether other hosts get this one without being asked.
bool is_for_all_hosts(Text entry);

struct Exports {
  // How much of the launcher's environment the ranks get. By default that is all of it on this
  // host, and next to none of it on others.
  enum class Inheritance : std::uint8_t { all, none };

  // "NAME=VALUE", or "NAME" or "PREFIX*" for the launcher's values. False if it has none.
  bool add(Text option, Text entry);
  // "NAME" or "PREFIX*"
  void unset(Text pattern);
  // The variable is "NAME", or "NAME[;]" for a separator other than the colon.
  void extend(Text variable, Text value, bool at_front);
  // For Program::exports. These override the `common` ones.
  Words on_top_of(const Exports& common) const;

  std::optional<Inheritance> inheritance;
  Words entries;  // NAME=VALUE, or NAME to unset it. Later ones win.
};

}  // namespace pms
