#include "toml/section.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "files/error.hpp"
#include "files/text.hpp"

namespace files {
namespace {

// Short and safe for a message.
std::string shown(std::string_view key) {
  std::string text(key.substr(0, 60));
  std::ranges::replace_if(text, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return "'" + text + "'";
}

std::string listed(const std::vector<std::string>& keys) {
  std::string text;
  for (const std::string& key : keys) text.append(text.empty() ? "" : ", ").append(key);
  return text;
}

template <class Number>
std::string range(Number least, Number most) {
  std::ostringstream text;
  text << " from " << least << " to " << most;
  return text.str();
}

}  // namespace

void refuse(const toml::node& where, const std::string& cause) {
  const toml::source_region& source = where.source();
  fail_at(source.path ? *source.path : "", std::max<long>(source.begin.line, 1), cause);
}

Section::Section(const toml::node& table, const std::vector<std::string>& keys, std::string header)
    : table_(table), header_(std::move(header)) {
  if (!table.is_table()) files::refuse(table, "this must be a table, as under " + header_);
  for (const auto& [key, value] : *table.as_table()) {
    const auto known = std::ranges::find(keys, lowercase(key.str()), lowercase);
    if (known == keys.end()) {
      files::refuse(value, "there is no key " + shown(key.str()) + place() + "; the keys are " +
                               listed(keys));
    }
    if (!values_.emplace(*known, &value).second) {
      files::refuse(value, shown(*known) + " is given twice" + place());
    }
  }
}

const toml::node& Section::operator[](const std::string& key) const {
  if (!has(key)) files::refuse(table_, "the key " + shown(key) + " is missing" + place());
  return *values_.at(key);
}

Section Section::section(const std::string& key, const std::vector<std::string>& keys) const {
  return {(*this)[key], keys, "[" + key + "]"};
}

std::int64_t Section::whole_number(const std::string& key, std::int64_t least,
                                   std::int64_t most) const {
  const auto value = (*this)[key].value_exact<std::int64_t>();
  if (!value || *value < least || *value > most) {
    refuse(key, "must be a whole number" + range(least, most));
  }
  return *value;
}

double Section::number(const std::string& key, double least, double most) const {
  const auto value = (*this)[key].value<double>();
  if (!value || !(*value >= least && *value <= most)) {
    refuse(key, "must be a finite number" + range(least, most));
  }
  return *value;
}

bool Section::boolean(const std::string& key) const {
  const auto value = (*this)[key].value_exact<bool>();
  if (!value) refuse(key, "must be true or false");
  return *value;
}

std::string Section::text(const std::string& key) const {
  const auto value = (*this)[key].value_exact<std::string>();
  if (!value || value->find('\0') != std::string::npos) refuse(key, "must be a text in quotes");
  return *value;
}

void Section::refuse(const std::string& key, const std::string& cause) const {
  // Many tables share a header like [[host]], and only the line tells them apart.
  files::refuse((*this)[key], key + (header_.starts_with("[[") ? "" : place()) + " " + cause);
}

}  // namespace files
