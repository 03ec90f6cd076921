#include "spec/cores.hpp"

#include <hwloc.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <memory>

#include "base/cgroups.hpp"
#include "base/denied_calls.hpp"
#include "base/error.hpp"

namespace pms {
namespace {

using Topology = std::unique_ptr<hwloc_topology, decltype(&hwloc_topology_destroy)>;

// The processors that this thread may use. False if the system does not tell.
bool read_affinity(hwloc_topology_t topology, hwloc_bitmap_t allowed) {
  if (can_read_affinity()) return hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD) == 0;
  std::ifstream status("/proc/thread-self/status");
  std::string word;
  while (status >> word && word != "Cpus_allowed_list:") continue;
  return status >> word && hwloc_bitmap_list_sscanf(allowed, word.c_str()) == 0;
}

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
  // That component moves this thread from processor to processor, and back.
  if (!can_read_affinity())
    hwloc_topology_set_components(raw, HWLOC_TOPOLOGY_COMPONENTS_FLAG_BLACKLIST, "x86");
  if (hwloc_topology_load(raw) != 0) fail_with_errno("read the machine's topology");

  const std::unique_ptr<hwloc_bitmap_s, decltype(&hwloc_bitmap_free)> allowed(hwloc_bitmap_alloc(),
                                                                              hwloc_bitmap_free);
  if (read_affinity(raw, allowed.get())) hwloc_topology_restrict(raw, allowed.get(), 0);
  return topology;
}

std::vector<Processors> parts_of(const Topology& topology, hwloc_obj_type_t type) {
  std::vector<Processors> parts;
  for (hwloc_obj_t part = hwloc_get_obj_by_type(topology.get(), type, 0); part != nullptr;
       part = part->next_cousin) {
    Processors processors;
    for (int processor = -1; (processor = hwloc_bitmap_next(part->cpuset, processor)) >= 0;)
      processors.push_back(processor);
    if (!processors.empty()) parts.push_back(processors);
  }
  return parts;
}

// No limit is written as "max" or -1.
std::optional<double> limit_of(const std::filesystem::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

}  // namespace

std::optional<double> processor_quota(const std::filesystem::path& root) {
  std::optional<double> tightest;
  for (const std::filesystem::path& group : cgroups_with("cpu", root)) {
    const auto limit = limit_of(group);
    if (limit && (!tightest || limit < tightest)) tightest = limit;
  }
  return tightest;
}

Cores Cores::of_this_host() {
  const Topology topology = load_topology();
  constexpr std::array types{HWLOC_OBJ_PU,       HWLOC_OBJ_PU,      HWLOC_OBJ_CORE,
                             HWLOC_OBJ_L1CACHE,  HWLOC_OBJ_L2CACHE, HWLOC_OBJ_L3CACHE,
                             HWLOC_OBJ_NUMANODE, HWLOC_OBJ_PACKAGE, HWLOC_OBJ_MACHINE};
  Cores cores;
  // A machine that HWLOC_SYNTHETIC has made up is not held to this one's quota.
  if (hwloc_topology_is_thissystem(topology.get()) != 0) cores.quota_ = processor_quota();
  std::ranges::transform(types, cores.parts_.begin(),
                         [&topology](hwloc_obj_type_t type) { return parts_of(topology, type); });
  const auto parts = [&cores](Level level) -> auto& {
    return cores.parts_[static_cast<int>(level)];
  };
  std::ranges::sort(parts(Level::processor));
  // Some virtual machines tell of neither cores nor packages.
  if (parts(Level::core).empty()) parts(Level::core) = parts(Level::hwthread);
  if (parts(Level::package).empty()) parts(Level::package) = parts(Level::host);
  return cores;
}

const std::vector<Processors>& Cores::at(Level level) const {
  const int number = static_cast<int>(level);
  if (parts_[number].empty())
    fail(ErrorClass::argument, "this host has no {}; try core or package", level_names[number]);
  return parts_[number];
}

void Cores::restrict_to(const Processors& allowed) {
  for (std::vector<Processors>& parts : parts_) {
    for (Processors& part : parts)
      std::erase_if(part, [&allowed](int each) { return std::ranges::count(allowed, each) == 0; });
    std::erase(parts, Processors());
  }
}

Binding Cores::bind(const Mesh& mesh, std::span<const Node> own_nodes, int threads) const {
  const long nodes = std::ssize(own_nodes);
  const std::vector<Processors>& units =
      at(nodes * threads > count() ? Level::hwthread : Level::core);
  const long available = std::ssize(units);
  const bool shared = nodes * threads > available;
  Binding binding{shared || (quota_ && *quota_ < static_cast<double>(nodes)),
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
