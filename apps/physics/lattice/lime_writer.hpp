// Writes a LIME file of one message.
#pragma once

#include "lattice/site_data.hpp"

namespace lattice {

class LimeWriter {
 public:
  explicit LimeWriter(SharedFile& file) : file_(file) {}

  void add_text(const std::string& type, const std::string& text);
  // Ends the file with the fields of these streams and their scidac-checksum, and commits it.
  void finish(const std::string& type, std::span<Field* const> fields, Streams streams);

 private:
  std::int64_t add(const std::string& type, std::int64_t bytes, bool is_last = false);

  SharedFile& file_;
  std::int64_t end_ = 0;
};

}  // namespace lattice
