#pragma once

#include "datatype/datatype.hpp"

namespace pms {

// Calls visit(Bounds) for each stretch of consecutive bytes of a run that starts from `base`, in
// sending order. Stops, and returns false, once that returns false.
template <class Visit>
bool all_pieces(const Run& run, std::ptrdiff_t base, const Visit& visit) {
  for (std::size_t item = 0; item < run.count; ++item) {
    const std::ptrdiff_t start = base + run.offset + static_cast<std::ptrdiff_t>(item) * run.stride;
    if (run.item == nullptr) {
      if (!visit(Bounds{start, start + static_cast<std::ptrdiff_t>(run.item_bytes)})) return false;
      continue;
    }
    for (const Layout::Entry& entry : run.item->entries()) {
      if (!all_pieces(entry.run, start, visit)) return false;
    }
  }
  return true;
}

}  // namespace pms
