// The report for people: one page that runs no script and loads nothing.
#pragma once

#include <string_view>

#include "report/report.hpp"

namespace pms {

std::string as_page(const Report& report);
// Whether the text starts as as_page() does, in any release.
bool starts_a_page(std::string_view text);
// One sentence; empty if there is no advice.
std::string advice_in_words(const Report& report);

}  // namespace pms
