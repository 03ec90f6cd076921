#include "toml/document.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "files/error.hpp"
#include "files/text.hpp"

namespace files {
namespace {

// The parser limits the nesting of brackets. But each dot of a key is a level too, and it would
// overflow the stack.
void check_depth(std::string_view text, const std::string& name) {
  constexpr int most_dots = 256;
  int dots = 0;
  long line = 1;
  for (const char letter : text) {
    if (letter == '.' && ++dots > most_dots) {
      fail_at(name, line, "a line may have at most " + std::to_string(most_dots) + " dots");
    }
    if (letter != '\n') continue;
    dots = 0;
    ++line;
  }
}

std::string line_before_comment(std::string_view text, long number) {
  std::istringstream lines{std::string(text)};
  std::string line;
  for (; number > 0; --number) std::getline(lines, line);
  return line.substr(0, line.find('#'));
}

struct Signature {
  std::string description;
  std::vector<std::string> keys;  // That no other format has.

  bool matches(const toml::table& root) const {
    return std::any_of(root.begin(), root.end(), [this](const auto& entry) {
      return std::ranges::count(keys, lowercase(entry.first.str())) != 0;
    });
  }
};

void check_format(const toml::table& root, const std::string& name, Format format) {
  // In the order of Format.
  const std::vector<Signature> signatures{
      {"a machine file for pmsrun --machine", {"host", "cable"}},
      {"a machine file for pms-plan --machine", {"memory_mb", "mflops", "bandwidth_mb_s"}},
      {"a run file for pms-mssm", {"lattice", "sweeps"}}};
  const Signature& wanted = signatures[static_cast<int>(format)];
  if (root.empty()) throw Error(name + " is empty; it should be " + wanted.description);
  if (wanted.matches(root)) return;
  const auto found =
      std::ranges::find_if(signatures, [&](const Signature& each) { return each.matches(root); });
  if (found == signatures.end()) return;
  throw Error(name + " is " + found->description + ", not " + wanted.description);
}

// A later version may have keys that this one has not, so its number is looked at first.
void check_version(const toml::table& root, const std::string& name) {
  for (const auto& [key, value] : root) {
    if (lowercase(key.str()) != "version") continue;
    if (value.value_exact<std::int64_t>() == toml_format_version) continue;
    fail_at(name, value.source().begin.line,
            "this release reads files with version = " + std::to_string(toml_format_version) +
                (value.is_string() ? ", without quotes" : ""));
  }
}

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

toml::table parse_toml(std::string_view text, const std::string& name, Format format) try {
  check_depth(text, name);
  toml::table root = toml::parse(text, name);
  check_format(root, name, format);
  check_version(root, name);
  return root;
} catch (const toml::parse_error& error) {
  const long line = error.source().begin.line;
  const std::string pasted = pasted_character_in(line_before_comment(text, line));
  fail_at(name, line,
          "this is not valid TOML: " + std::string(error.description()) +
              (pasted.empty() ? "" : "; " + pasted));
}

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
