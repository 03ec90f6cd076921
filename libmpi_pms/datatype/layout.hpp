// Where the bytes of a datatype lie in memory, in the order in which they are sent. Repetition is
// kept as a count and a stride, so a layout is about as large as the calls that described it.
#pragma once

#include <cstddef>
#include <vector>

namespace pms {

class Layout;

// `count` items, `stride` bytes apart.
struct Run {
  std::ptrdiff_t offset = 0;
  std::size_t count = 0;
  std::ptrdiff_t stride = 0;
  std::size_t item_bytes = 0;
  const Layout* item = nullptr;  // Null if an item is plain, consecutive bytes.

  static Run of_bytes(std::size_t bytes) { return {0, 1, 0, bytes, nullptr}; }
  // The flattest run for `count` copies of `item`, which must outlive it.
  static Run repeat(const Layout& item, std::size_t count, std::ptrdiff_t stride);

  std::size_t bytes() const { return count * item_bytes; }
  bool is_dense() const { return count == 1 && item == nullptr; }
};

class Layout {
 public:
  struct Entry {
    Run run;
    std::size_t packed_start;
  };

  void append(const Run& run);

  std::size_t bytes() const { return bytes_; }
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  bool extend_last(const Run& run);

  std::vector<Entry> entries_;
  std::size_t bytes_ = 0;
};

}  // namespace pms
