// What --report does when the job has ended.
#pragma once

#include <vector>

#include "pmsrun/options.hpp"

namespace pms {

// Each copy has its own. The launcher of all the copies gets those of all.
std::vector<Destination> destinations_of(const Options& options);

// Prints the advice, and writes every report that it can. False if one could not be written.
bool write_reports(const JobSpec& spec, const Options& options, std::vector<RankRecord> records,
                   int status);

}  // namespace pms
