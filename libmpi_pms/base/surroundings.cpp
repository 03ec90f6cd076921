#include "base/surroundings.hpp"

#include <unistd.h>

#include <array>
#include <charconv>
#include <cstdlib>

#include "base/error.hpp"

namespace pms {

std::string host_name() {
  std::array<char, 256> name{};
  if (gethostname(name.data(), name.size() - 1) != 0) fail_with_errno("read the host name");
  return name.data();
}

std::optional<std::uint32_t> number_in_environment(const char* variable) {
  const char* value = std::getenv(variable);
  if (value == nullptr) return std::nullopt;
  const std::string_view text = value;
  std::uint32_t number = 0;
  const auto parsed = std::from_chars(text.begin(), text.end(), number);
  if (parsed.ec != std::errc() || parsed.ptr != text.end()) {
    fail(ErrorClass::argument, "{}={} is not a whole number below 2^32", variable, text);
  }
  return number;
}

rlimit raise_file_limit() {
  static const rlimit original = [] {
    rlimit limit{};
    getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit raised{limit.rlim_max, limit.rlim_max};
    setrlimit(RLIMIT_NOFILE, &raised);
    return limit;
  }();
  return original;
}

}  // namespace pms
