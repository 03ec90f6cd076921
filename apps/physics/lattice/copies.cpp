#include "lattice/copies.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "lattice/text.hpp"

namespace lattice {
namespace {

std::optional<int> number_in_variable(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? std::nullopt : parse<int>(text);
}

}  // namespace

std::optional<int> copy_number() {
  return number_in_variable("PMS_COPIES") > 1 ? number_in_variable("PMS_COPY") : std::nullopt;
}

// The odd multiplier keeps the copies of nearby seeds apart.
std::uint64_t seed_of_copy(std::uint64_t seed) {
  return seed + 0x9e3779b97f4a7c15 * static_cast<std::uint64_t>(copy_number().value_or(0));
}

std::string name_for_copy(const std::string& path) {
  const std::optional<int> copy = copy_number();
  if (!copy || path.empty()) return path;
  const std::string suffix = std::filesystem::path(path).extension();
  return fmt::format("{}.copy{}{}", path.substr(0, path.size() - suffix.size()), *copy, suffix);
}

}  // namespace lattice
