// Which files --stage copies, and what they are called on the hosts.
#pragma once

#include "cluster/archive.hpp"
#include "pmsrun/job_spec.hpp"

namespace pms {

// The programs are staged too. Their commands are changed to use the new names.
std::vector<Item> stage_files(const std::vector<std::string>& given,
                              std::vector<Program>& programs);

}  // namespace pms
