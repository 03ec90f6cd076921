#include "base/error.hpp"

#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <new>

#include "base/system.hpp"

namespace pms {
namespace {

// Below the size that malloc() would map by itself, and give back to the system when it is freed.
constexpr std::size_t reserve_bytes = 64 * 1024UL;
constexpr std::size_t reserve_step = 2048;

struct Reserve {
  Reserve() {
    // After dlopen(), what a thread needs in order to throw is allocated at its first use.
    static_cast<void>(std::current_exception());
  }
  ~Reserve() { release_reserve(); }

  std::atomic<void*> memory{std::malloc(reserve_bytes)};
} error_reserve;

}  // namespace

void release_reserve() { std::free(error_reserve.memory.exchange(nullptr)); }

// The last error may still hold a part of it.
void renew_reserve() {
  for (std::size_t bytes = reserve_bytes; bytes != 0 && error_reserve.memory == nullptr;
       bytes -= reserve_step)
    std::free(error_reserve.memory.exchange(std::malloc(bytes)));
}

Error make_error(ErrorClass kind, fmt::string_view cause, fmt::format_args values) try {
  return {kind, format_arguments(cause, values)};
} catch (const std::bad_alloc&) {
  release_reserve();
  return {kind, format_arguments(cause, values)};
}

void fail_with_errno(const std::string& action) {
  const int code = errno;
  fail(code == ENOMEM ? ErrorClass::no_memory : ErrorClass::other, "cannot {}: {}{}", action,
       std::strerror(code), advice_on_limits(code));
}

}  // namespace pms
