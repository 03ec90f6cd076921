// What --show-choices prints.
#pragma once

#include "base/text.hpp"
#include "choices/choice.hpp"
#include "placement/mapping.hpp"

namespace pms {

// As --choose would take it.
inline std::string amount(std::size_t value, Choice::Unit unit = Choice::Unit::bytes) {
  if (unit == Choice::Unit::microseconds) return formatted("{}us", value);
  if (unit != Choice::Unit::bytes || value == 0 || value % kib != 0) return std::to_string(value);
  return value % mib == 0 ? formatted("{}M", value / mib) : formatted("{}K", value / kib);
}

std::string shown_choices(const Mapping& mapping, const Options& options);

}  // namespace pms
