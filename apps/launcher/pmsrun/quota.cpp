#include "pmsrun/quota.hpp"

#include <fstream>
#include <string>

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
  std::ifstream memberships(root / "proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string name;
  while (getline(memberships, number, ':') && getline(memberships, controllers, ':') &&
         getline(memberships, name)) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos)
      continue;
    for (path group = path(name).relative_path();; group = group.parent_path()) {
      const auto limit = limit_of(root / "sys/fs/cgroup" / controllers / group);
      if (limit && (!tightest || limit < tightest)) tightest = limit;
      if (group.empty()) break;
    }
  }
  return tightest;
}

}  // namespace pms
