// Which runs share a work folder: those of one command on the same inputs.
#pragma once

#include <string>
#include <vector>

#include "cluster/file_list.hpp"
#include "options/options.hpp"

namespace pms {

// PROGRAM-COMMAND-INPUTS, of which the last two are hashes.
std::string name_of_work_folder(const JobSpec& spec, const Options& options,
                                const std::vector<Item>& staged);

}  // namespace pms
