#include "toml/document.hpp"

#include <algorithm>
#include <vector>

#include "files/error.hpp"
#include "files/text.hpp"
#include "toml/screen.hpp"

namespace files {
namespace {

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

}  // namespace

toml::table parse_toml(std::string_view text, const std::string& name, Format format) try {
  toml::table root = toml::parse(screen_toml(text, name), name);
  check_format(root, name, format);
  check_version(root, name);
  return root;
} catch (const toml::parse_error& error) {
  fail_at(name, error.source().begin.line,
          "this is not valid TOML: " + std::string(error.description()));
}

}  // namespace files
