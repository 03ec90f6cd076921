// The project's three TOML formats. pms_plan/toml_file.py reads them by the same rules.
#pragma once

#include <toml++/toml.h>

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace files {

enum class Format { cluster_machine, planned_machine, run };

// All three are at this version.
inline constexpr int toml_format_version = 1;

// `text` is decoded. Fails if it is empty, is in one of the other formats or has another version.
toml::table parse_toml(std::string_view text, const std::string& name, Format format);

[[noreturn]] void refuse(const toml::node& where, const std::string& cause);

// A table of a TOML file. Its keys are known in advance, so that a misspelt one is named before it
// is missed, and they may be in any letter case. Errors start with the file's name and the line.
class Section {
 public:
  // `header` is as in the file: "[su2]", or nothing for the top.
  Section(const toml::node& table, const std::vector<std::string>& keys, std::string header = "");

  bool has(const std::string& key) const { return values_.contains(key); }
  // These fail if the key is missing or its value is of another kind.
  const toml::node& operator[](const std::string& key) const;
  Section section(const std::string& key, const std::vector<std::string>& keys) const;
  std::int64_t whole_number(const std::string& key, std::int64_t least, std::int64_t most) const;
  double number(const std::string& key, double least, double most) const;
  bool boolean(const std::string& key) const;
  std::string text(const std::string& key) const;

  // "KEY in [TABLE] CAUSE"
  [[noreturn]] void refuse(const std::string& key, const std::string& cause) const;

 private:
  std::string place() const { return header_.empty() ? "" : " in " + header_; }

  const toml::node& table_;
  std::string header_;
  std::map<std::string, const toml::node*> values_;
};

}  // namespace files
