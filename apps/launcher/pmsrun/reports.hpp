// What --report does before the job starts and when it has ended.
#pragma once

#include "pmsrun/options.hpp"

namespace pms {

// Throws if a report, of any copy, could not be written or would overwrite a file of the job.
void check_reports(const Options& options);

// Prints the advice, and writes every report that it can. False if one could not be written.
bool write_reports(const JobSpec& spec, const Options& options, std::vector<RankRecord> records,
                   int status);

}  // namespace pms
