// Formatting with fmt. One file holds fmt's code, so that a rank has no shared library to load for
// it and no other file has to compile it.
#pragma once

#include <fmt/core.h>
// From this release on, only the larger header knows std::string.
#if FMT_VERSION >= 120000
#include <fmt/format.h>
#endif

#include <string>

namespace pms {

template <class Pattern>
fmt::string_view text_of_pattern(const Pattern& pattern) {
#if FMT_VERSION >= 120000
  return pattern.get();
#else
  return pattern;
#endif
}

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments);

template <class... Values>
std::string formatted(fmt::format_string<const Values&...> pattern, const Values&... values) {
  return format_arguments(text_of_pattern(pattern), fmt::make_format_args(values...));
}

}  // namespace pms
