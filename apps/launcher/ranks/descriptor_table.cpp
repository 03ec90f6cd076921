#include "ranks/descriptor_table.hpp"

#include <fcntl.h>
#include <linux/close_range.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <filesystem>

namespace pms {
namespace {

constexpr int first_high = 128;
// With fewer, there is little to save.
constexpr int fewest_set_aside = 256;

int descriptors_set_aside = 0;

// Empty if the system cannot tell, or cannot copy part of a table.
std::optional<int> last_inherited() {
  std::error_code error;
  const std::filesystem::directory_iterator open("/proc/self/fd", error);
  if (error || syscall(SYS_close_range, UINT_MAX, UINT_MAX, 0) != 0) return std::nullopt;
  int last = 0;
  for (const auto& entry : open) {
    const int number = std::stoi(entry.path().filename());
    if (fcntl(number, F_GETFD) == 0) last = std::max(last, number);
  }
  return last;
}

}  // namespace

Descriptor set_aside(Descriptor descriptor) {
  Descriptor moved(fcntl(descriptor.get(), F_DUPFD_CLOEXEC, first_high));
  ++descriptors_set_aside;
  return moved ? std::move(moved) : std::move(descriptor);
}

std::optional<int> last_to_copy(int needed) {
  if (descriptors_set_aside < fewest_set_aside) return std::nullopt;
  static const std::optional<int> inherited = last_inherited();
  return inherited ? std::optional(std::max(*inherited, needed)) : std::nullopt;
}

bool copy_table_up_to(int last) {
  return syscall(SYS_close_range, last + 1, UINT_MAX, CLOSE_RANGE_UNSHARE) == 0;
}

}  // namespace pms
