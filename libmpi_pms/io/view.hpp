// The bytes of a file that a rank sees: a tile, repeated from a start.
#pragma once

#include <cstdint>

#include "datatype/datatype.hpp"

namespace pms {

// No file system stores data this far out, and sums of smaller offsets cannot overflow.
inline constexpr std::int64_t end_of_data = std::int64_t{1} << 62;

struct Extent {
  std::int64_t offset = 0;
  std::int64_t bytes = 0;
  std::int64_t end() const { return offset + bytes; }
};

class View {
 public:
  // Throws if the tile's bytes do not come in the order of the file.
  View(std::int64_t start, const Datatype& tile);

  bool is_empty() const { return pieces_.empty(); }
  // Positions count the bytes that are seen. An empty view has none.
  std::vector<Extent> extents(std::int64_t position, std::int64_t bytes) const;
  std::int64_t offset_of(std::int64_t position) const;
  // Of the first byte at or past `offset`.
  std::int64_t position_at(std::int64_t offset) const;

 private:
  std::int64_t start_;
  std::int64_t stride_;
  std::vector<Extent> pieces_;
  std::vector<std::int64_t> ends_;  // Of each piece, as a position in the tile.
};

}  // namespace pms
