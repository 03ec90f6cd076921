// The processors that a job may use, and how its nodes share them by default.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mesh/mesh.hpp"

namespace pms {

// As the operating system numbers them.
using Processors = std::vector<int>;

struct Binding {
  bool crowded = false;
  std::vector<Processors> processors;  // Empty for a node that may run anywhere.
};

// The parts of a host, from small to large. A processor is a hardware thread, but these are counted
// in the operating system's order.
enum class Level : std::uint8_t { processor, hwthread, core, l1, l2, l3, numa, package, host };
inline constexpr std::array level_names{"processor", "hwthread", "core",    "l1cache", "l2cache",
                                        "l3cache",   "numa",     "package", "machine"};

// The processors that a container allows: the tightest limit on this process's control groups, in
// version 1 or 2. `root` is the folder that holds proc/ and sys/.
std::optional<double> processor_quota(const std::filesystem::path& root = "/");

class Cores {
 public:
  // Those that this process may run on.
  static Cores of_this_host();

  int count() const { return static_cast<int>(at(Level::core).size()); }
  // Parts that share a cache are next to each other. Throws if the host has none of this kind.
  const std::vector<Processors>& at(Level level) const;
  void restrict_to(const Processors& allowed);

  // Every node gets an equal run of cores for its `threads`, and nodes that are close in the mesh
  // get runs that are close in the machine.
  Binding bind(const Mesh& mesh, std::span<const Node> own_nodes, int threads) const;

 private:
  std::array<std::vector<Processors>, level_names.size()> parts_;
  std::optional<double> quota_;
};

}  // namespace pms
