#include "datatype/layout.hpp"

namespace pms {

Run Run::repeat(const Layout& item, std::size_t count, std::ptrdiff_t stride) {
  if (count == 0 || item.bytes() == 0) return of_bytes(0);
  const Run nested{0, count, stride, item.bytes(), &item};
  if (item.entries().size() != 1) return nested;

  Run run = item.entries().front().run;
  if (count == 1) return run;
  if (run.is_dense() && stride == static_cast<std::ptrdiff_t>(run.item_bytes)) {
    run.item_bytes *= count;
  } else if (run.count == 1) {
    run.count = count;
    run.stride = stride;
  } else if (run.stride * static_cast<std::ptrdiff_t>(run.count) == stride) {
    run.count *= count;
  } else {
    return nested;
  }
  return run;
}

void Layout::append(const Run& run) {
  if (run.bytes() == 0) return;
  if (!extend_last(run)) entries_.push_back({run, bytes_});
  bytes_ += run.bytes();
}

// Lists of sites are mostly consecutive or evenly spaced, and then need no entry each.
bool Layout::extend_last(const Run& run) {
  if (entries_.empty() || !run.is_dense()) return false;
  Run& last = entries_.back().run;
  const std::ptrdiff_t gap = run.offset - last.offset;
  if (last.is_dense() && gap == static_cast<std::ptrdiff_t>(last.item_bytes)) {
    last.item_bytes += run.item_bytes;
    return true;
  }
  if (last.item != nullptr || last.item_bytes != run.item_bytes) return false;
  if (last.count == 1) last.stride = gap;
  if (gap != last.stride * static_cast<std::ptrdiff_t>(last.count)) return false;
  ++last.count;
  return true;
}

}  // namespace pms
