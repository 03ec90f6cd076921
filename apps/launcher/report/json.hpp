// The report for programs to read. docs/report.md has the format.
#pragma once

#include "report/report.hpp"

namespace pms {

std::string as_json(const Report& report);

}  // namespace pms
