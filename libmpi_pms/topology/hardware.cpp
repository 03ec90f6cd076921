#include "topology/hardware.hpp"

#include <hwloc.h>

#include <memory>

#include "base/denied_calls.hpp"
#include "base/error.hpp"
#include "base/library.hpp"

namespace pms {
namespace {

// Few programs ask, so the others do not wait for hwloc to be loaded.
const Library& hwloc() {
  static const Library library({"libpms_carried_hwloc.so", "libhwloc.so.15"},
                               "this needs libhwloc.so.15; on Debian, install libhwloc15");
  return library;
}

#define PMS_HWLOC(name) PMS_FIND(hwloc(), hwloc_##name)

hwloc_topology_t load_topology() {
  hwloc_topology_t topology = nullptr;
  // Ranks in different cgroups must still number the instances alike.
  if (PMS_HWLOC(topology_init)(&topology) != 0 ||
      PMS_HWLOC(topology_set_flags)(topology, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED) != 0 ||
      PMS_HWLOC(topology_load)(topology) != 0) {
    fail_with_errno("find this host's processors");
  }
  return topology;
}

}  // namespace

std::optional<int> enclosing_instance(const std::string& resource) {
  if (!can_read_affinity()) return std::nullopt;
  static hwloc_topology_t topology = load_topology();
  hwloc_obj_type_t type{};
  if (PMS_HWLOC(type_sscanf)(resource.c_str(), &type, nullptr, 0) != 0) return std::nullopt;
  const std::unique_ptr<hwloc_bitmap_s, void (*)(hwloc_bitmap_t)> bound(PMS_HWLOC(bitmap_alloc)(),
                                                                        PMS_HWLOC(bitmap_free));
  if (PMS_HWLOC(get_cpubind)(topology, bound.get(), HWLOC_CPUBIND_PROCESS) != 0)
    return std::nullopt;
  const int depth = PMS_HWLOC(get_type_depth)(topology, type);
  for (int number = 0;
       const hwloc_obj* object = PMS_HWLOC(get_obj_by_depth)(topology, depth, number); ++number) {
    if (object->cpuset != nullptr && PMS_HWLOC(bitmap_isincluded)(bound.get(), object->cpuset) != 0)
      return number;
  }
  return std::nullopt;
}

}  // namespace pms
