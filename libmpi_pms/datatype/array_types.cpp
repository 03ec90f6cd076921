#include "datatype/array_types.hpp"

#include <algorithm>

namespace pms {

DatatypePtr array_part(std::span<const AxisSelection> axes, DatatypePtr element) {
  for (const auto& [extent, start, block, period] : axes) {
    const std::ptrdiff_t step = element->extent();
    const Bounds whole_axis{0, checked_product(extent, step)};
    const std::ptrdiff_t room = std::max<std::ptrdiff_t>(extent - start, 0);
    const std::ptrdiff_t cycles = period == 0 ? 0 : room / period;
    const std::ptrdiff_t last_block = std::min(block, room - cycles * period);

    Datatype::Builder row;
    if (cycles > 0)
      row.add(start * step, cycles, period * step, Datatype::contiguous(block, element));
    if (last_block > 0) row.add((start + cycles * period) * step, last_block, element);
    element = row.finish(whole_axis);
  }
  return element;
}

}  // namespace pms
