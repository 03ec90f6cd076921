// What --report does when the job has ended.
#pragma once

#include <vector>

#include "options/options.hpp"

namespace pms {

// Prints the advice, and writes every report that it can. False if one could not be written.
bool write_reports(const JobSpec& spec, const Options& options, std::vector<RankRecord> records,
                   int status);

}  // namespace pms
