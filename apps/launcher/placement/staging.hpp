// Which files --stage copies, what they are called on the hosts, and where they go.
#pragma once

#include "cluster/archive.hpp"
#include "options/options.hpp"

namespace pms {

// The programs are staged too. Changes their commands to use the new names, and sets the spec's
// work folder, which differs for each copy.
std::vector<Item> stage_files(const std::vector<std::string>& given, const Options& options,
                              JobSpec& spec, std::vector<std::string>& notices);

}  // namespace pms
