// Finds the records of a LIME file.
#pragma once

#include <map>

#include "lattice/input.hpp"
#include "lattice/site_format.hpp"

namespace lattice {

class LimeReader {
 public:
  struct Record {
    std::int64_t offset, bytes;
  };

  static bool recognises(Input& file);
  // Whether these bytes, the first of a file, start a record of this type.
  static bool starts_record(std::string_view bytes, const std::string& type);
  // Fails if the file does not consist of whole records.
  explicit LimeReader(Input& file);

  // Where a type comes more than once, these give the first. They fail if there is none.
  Record record(const std::string& type) const;
  std::string text(const std::string& type) const;
  bool has(const std::string& type) const { return records_.contains(type); }

  // The same, but for the record of the data, which must hold so many bytes.
  Record record(const std::string& type, std::int64_t bytes) const;
  // Fails unless the file's scidac-checksum record has these sums.
  void verify(const Checksums& sums) const;

 private:
  Input& file_;
  std::map<std::string, Record> records_;
};

// The trimmed text after <tag>, or "" if there is none. Real files hold XML that no parser accepts.
std::string xml_value(const std::string& xml, const std::string& tag);

}  // namespace lattice
