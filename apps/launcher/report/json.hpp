// The report for programs to read. docs/report.md has the format.
#pragma once

#include <string_view>

#include "report/report.hpp"

namespace pms {

std::string as_json(const Report& report);
// Whether the text starts as as_json() does, in any release.
bool starts_a_report(std::string_view text);

}  // namespace pms
