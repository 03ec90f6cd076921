// LIME, the container of ILDG files and of checkpoints: a run of typed records.
#pragma once

#include <map>

#include "lattice/site_data.hpp"

namespace lattice {

class LimeReader {
 public:
  struct Record {
    std::int64_t offset, bytes;
  };

  static bool recognises(SharedFile& file);
  // Whether these bytes, the first of a file, start a record of this type.
  static bool starts_record(std::string_view bytes, const std::string& type);
  // Fails if the file does not consist of whole records.
  explicit LimeReader(SharedFile& file);

  // Where a type comes more than once, these give the first. They fail if there is none.
  Record record(const std::string& type) const;
  std::string text(const std::string& type) const;
  bool has(const std::string& type) const { return records_.contains(type); }

  // The same, but for the record of the data, which must hold so many bytes.
  Record record(const std::string& type, std::int64_t bytes) const;
  // Fails unless the file's scidac-checksum record has these sums.
  void verify(const Checksums& sums) const;

 private:
  SharedFile& file_;
  std::map<std::string, Record> records_;
};

// Writes a file of one message.
class LimeWriter {
 public:
  explicit LimeWriter(SharedFile& file) : file_(file) {}

  void add_text(const std::string& type, const std::string& text);
  // Ends the file with the fields of so many lattices and their scidac-checksum, and commits it.
  void finish(const std::string& type, std::span<Field* const> fields, int lattices);

 private:
  std::int64_t add(const std::string& type, std::int64_t bytes, bool is_last = false);

  SharedFile& file_;
  std::int64_t end_ = 0;
};

// The trimmed text after <tag>, or "" if there is none. Real files hold XML that no parser accepts.
std::string xml_value(const std::string& xml, const std::string& tag);

}  // namespace lattice
