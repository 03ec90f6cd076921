// The report for people: one page that runs no script and loads nothing.
#pragma once

#include "report/report.hpp"

namespace pms {

std::string as_page(const Report& report);
// One sentence; empty if there is no advice.
std::string advice_in_words(const Report& report);

}  // namespace pms
