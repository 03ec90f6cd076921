#include "base/system.hpp"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>

#include "base/error.hpp"
#include "base/number.hpp"

namespace pms {
namespace {

// Empty if there is no limit.
std::string advice_on(int resource, const char* option, rlim_t unit) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return {};
  return formatted("; ulimit {} is {}", option, limit.rlim_cur / unit);
}

}  // namespace

std::string host_name() {
  std::array<char, 256> name{};
  if (gethostname(name.data(), name.size() - 1) != 0) fail_with_errno("read the host name");
  return name.data();
}

std::optional<std::uint32_t> number_in_environment(const char* variable) {
  const char* value = std::getenv(variable);
  if (value == nullptr) return std::nullopt;
  const auto number = parse_number<std::uint32_t>(value);
  if (!number)
    fail(ErrorClass::argument, "{}={} is not a whole number below 2^32", variable, value);
  return number;
}

std::string advice_on_limits(int error) {
  const auto memory = [] {
    return advice_on(RLIMIT_AS, "-v", 1024) + advice_on(RLIMIT_DATA, "-d", 1024);
  };
  switch (error) {
    case EMFILE: return "; raise the limit with ulimit -n";
    case ENOMEM: return memory();
    // A new thread needs a stack of the size that ulimit -s gives.
    case EAGAIN:
      return advice_on(RLIMIT_NPROC, "-u", 1) + memory() + advice_on(RLIMIT_STACK, "-s", 1024);
    default: return {};
  }
}

void size_stacks() {
  constexpr rlim_t least = 256 * 1024UL;
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < least) {
    fail(ErrorClass::no_memory, "a stack of {} KiB is too small; raise ulimit -s to {} or more",
         limit.rlim_cur / 1024, least / 1024);
  }
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 4 * least);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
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
