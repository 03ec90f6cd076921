#include "pmsrun/cores.hpp"

#include <hwloc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "base/error.hpp"
#include "pmsrun/quota.hpp"

namespace pms {
namespace {

using Topology = std::unique_ptr<hwloc_topology, decltype(&hwloc_topology_destroy)>;

// hwloc's plug-ins look for graphics cards and the like, and take longer to load than a whole job.
Topology load_topology() {
  constexpr const char* plugins = "HWLOC_PLUGINS_PATH";
  const bool users_choice = std::getenv(plugins) != nullptr;
  setenv(plugins, "", 0);
  hwloc_topology_t raw = nullptr;
  const int failed = hwloc_topology_init(&raw);
  if (!users_choice) unsetenv(plugins);
  if (failed != 0) fail_with_errno("start hwloc");
  Topology topology(raw, hwloc_topology_destroy);
  if (hwloc_topology_load(raw) != 0) fail_with_errno("read the machine's topology");

  const std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)> allowed(hwloc_bitmap_alloc(),
                                                                              hwloc_bitmap_free);
  if (hwloc_get_cpubind(raw, allowed.get(), HWLOC_CPUBIND_THREAD) == 0) {
    hwloc_topology_restrict(raw, allowed.get(), 0);
  }
  return topology;
}

}  // namespace

Cores Cores::of_this_host() {
  const Topology topology = load_topology();
  Cores cores;
  hwloc_obj_t previous_core = nullptr;
  for (hwloc_obj_t processor = hwloc_get_obj_by_type(topology.get(), HWLOC_OBJ_PU, 0);
       processor != nullptr; processor = processor->next_cousin) {
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology.get(), HWLOC_OBJ_CORE, processor);
    if (core == nullptr || core != previous_core) cores.cores_.emplace_back();
    previous_core = core;
    cores.cores_.back().push_back(static_cast<int>(processor->os_index));
  }
  return cores;
}

Binding Cores::bind(const Mesh& mesh, std::span<const Node> own_nodes, int threads) const {
  const long nodes = std::ssize(own_nodes);
  std::vector<Processors> units = cores_;
  if (nodes * threads > count()) {
    units.clear();
    for (const Processors& core : cores_) {
      for (const int processor : core) units.push_back({processor});
    }
  }
  const long available = std::ssize(units);
  const bool shared = nodes * threads > available;
  const std::optional<double> quota = processor_quota();
  Binding binding{shared || (quota && *quota < static_cast<double>(nodes)),
                  std::vector<Processors>(nodes)};
  if (shared && (threads > 1 || nodes % available != 0)) return binding;

  std::vector<long> position(mesh.size(), -1);
  for (long number = 0; number < nodes; ++number) position[index(own_nodes[number])] = number;
  std::vector<Node> order = mesh.compact_order();
  std::erase_if(order, [&position](Node node) { return position[index(node)] < 0; });
  for (long place = 0; place < nodes; ++place) {
    Processors& own = binding.processors[position[index(order[place])]];
    const long first = place * available / nodes;
    for (long unit = first; unit < std::max(first + 1, (place + 1) * available / nodes); ++unit) {
      own.insert(own.end(), units[unit].begin(), units[unit].end());
    }
    std::ranges::sort(own);
  }
  return binding;
}

}  // namespace pms
