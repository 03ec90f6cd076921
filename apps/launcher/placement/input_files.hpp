// The files that a job is known to read, which no output of pmsrun may replace.
#pragma once

#include <map>
#include <string>

#include "options/options.hpp"

namespace pms {

// The files that this launcher writes, each with the option that asks for it.
std::map<std::string, std::string> output_files(const JobSpec& spec, const Options& options);

// Throws if one of them would replace an input, or if a report would replace anything but a report.
void check_output_files(const JobSpec& spec, const Options& options);

}  // namespace pms
