#include "base/cgroups.hpp"

#include <sys/stat.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <fstream>

#include "base/text.hpp"

namespace pms {
namespace {

using std::filesystem::path;

std::size_t memory_of(const path& group, std::size_t host_swap) {
  const auto limit = [&group](const char* file) {
    std::size_t bytes = 0;
    return std::ifstream(group / file) >> bytes ? bytes : SIZE_MAX / 2;
  };
  return std::min({limit("memory.max") + std::min(limit("memory.swap.max"), host_swap),
                   limit("memory.limit_in_bytes") + host_swap,
                   limit("memory.memsw.limit_in_bytes")});
}

}  // namespace

std::vector<path> cgroups_with(const std::string& controller, const path& root) {
  std::vector<path> folders;
  std::ifstream memberships(root / "proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string name;
  while (getline(memberships, number, ':') && getline(memberships, controllers, ':') &&
         getline(memberships, name)) {
    if (!controllers.empty() &&
        formatted(",{},", controllers).find(formatted(",{},", controller)) == std::string::npos)
      continue;
    for (path group = path(name).relative_path();; group = group.parent_path()) {
      folders.push_back(root / "sys/fs/cgroup" / controllers / group);
      if (group.empty()) break;
    }
  }
  return folders;
}

MemoryLimit MemoryLimit::of_this_process(const path& root) {
  struct sysinfo host{};
  if (sysinfo(&host) != 0) return {};
  MemoryLimit tightest{(host.totalram + host.totalswap) * host.mem_unit};
  for (const path& group : cgroups_with("memory", root)) {
    const std::size_t bytes = memory_of(group, host.totalswap * host.mem_unit);
    struct stat status{};
    if (bytes <= tightest.bytes && stat(group.c_str(), &status) == 0)
      tightest = {bytes, status.st_ino};
  }
  return tightest;
}

std::string MemoryLimit::describe() const {
  return formatted("{} {} bytes of memory and swap",
                   cgroup != 0 ? "the cgroup allows" : "the host has", bytes);
}

}  // namespace pms
