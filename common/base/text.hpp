// Formatting with fmt. One file holds fmt's code, so that a rank has no shared library to load for
// it and no other file has to compile it.
#pragma once

#include <fmt/core.h>

#include <string>

namespace pms {

std::string format_arguments(fmt::string_view pattern, fmt::format_args arguments);

template <class... Values>
std::string formatted(fmt::format_string<const Values&...> pattern, const Values&... values) {
  return format_arguments(pattern, fmt::make_format_args(values...));
}

}  // namespace pms
