// The control groups of a process, and how much memory they and its host leave it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace pms {

// In both, `root` stands for / and exists for tests.

// The folders of its groups of either version that may have this controller, each followed by those
// above it.
std::vector<std::filesystem::path> cgroups_with(const std::string& controller,
                                                const std::filesystem::path& root);

// The tightest limit on the process's memory, with swap. The kernel grants requests above it, and
// kills the process that then uses them.
struct MemoryLimit {
  // Smaller requests are not worth the reading of files.
  static constexpr std::size_t least_checked = 16 * 1024UL * 1024;

  static MemoryLimit of_this_process(const std::filesystem::path& root = "/");
  // "the host has 1024 bytes of memory and swap"
  std::string describe() const;

  std::size_t bytes = SIZE_MAX;
  std::uint64_t cgroup = 0;  // The inode of the one that sets it, or 0 for the host's own.
};

}  // namespace pms
