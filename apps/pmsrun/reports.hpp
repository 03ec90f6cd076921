// What --report does when the job has ended.
#pragma once

#include "pmsrun/options.hpp"

namespace pms {

// Prints the advice, and writes every report that it can. False if one could not be written.
bool write_reports(const Order& order, const Options& options, std::vector<RankRecord> records,
                   int status);

}  // namespace pms
