#include "spec/quota.hpp"

#include <fstream>

#include "base/cgroups.hpp"

namespace pms {
namespace {

using std::filesystem::path;

// No limit is written as "max" or -1.
std::optional<double> limit_of(const path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

}  // namespace

std::optional<double> processor_quota(const path& root) {
  std::optional<double> tightest;
  for (const path& group : cgroups_with("cpu", root)) {
    const auto limit = limit_of(group);
    if (limit && (!tightest || limit < tightest)) tightest = limit;
  }
  return tightest;
}

}  // namespace pms
