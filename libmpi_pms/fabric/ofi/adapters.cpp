#include "ofi/adapters.hpp"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "base/error.hpp"
#include "net/address.hpp"

namespace pms {
namespace {

std::string_view text_or_empty(const char* text) { return text != nullptr ? text : ""; }

std::optional<Address> ip_address_of(const fi_info& info) {
  const bool is_socket_address = info.addr_format == FI_SOCKADDR ||
                                 info.addr_format == FI_SOCKADDR_IN ||
                                 info.addr_format == FI_SOCKADDR_IN6;
  const auto* address = static_cast<const sockaddr*>(info.src_addr);
  if (!is_socket_address || address == nullptr ||
      (address->sa_family != AF_INET && address->sa_family != AF_INET6))
    return std::nullopt;
  return Endpoint::from_system(*address).address;
}

std::optional<Address> subnet_of(const fi_info& info, const std::vector<Interface>& interfaces) {
  const std::optional<Address> address = ip_address_of(info);
  for (const Interface& interface : interfaces) {
    for (const InterfaceAddress& each : interface.addresses) {
      if (each.address == address) return each.subnet();
    }
  }
  return address;
}

// Adapters that differ in any of this may not reach each other, or one may be a slow spare. The
// fabric's name does not do alone: with verbs, most networks have the same.
auto network_of(const fi_info& info, const std::vector<Interface>& interfaces) {
  const fi_link_attr* stated = info.nic != nullptr ? info.nic->link_attr : nullptr;
  const fi_link_attr link = stated != nullptr ? *stated : fi_link_attr{};
  return std::tuple(text_or_empty(info.fabric_attr->name), info.addr_format,
                    subnet_of(info, interfaces), text_or_empty(link.network_type), link.speed,
                    link.state == FI_LINK_DOWN);
}

// An adapter may have several domains, such as mlx5_0 and mlx5_0-xrc.
std::string_view device_of(const fi_info* info) {
  const fi_device_attr* device = info->nic != nullptr ? info->nic->device_attr : nullptr;
  return text_or_empty(device != nullptr && device->name != nullptr ? device->name
                                                                    : info->domain_attr->name);
}

// Older releases of verbs do not state the bus.
std::string folder_in_sysfs(const fi_info& info) {
  const fi_bus_attr* bus = info.nic != nullptr ? info.nic->bus_attr : nullptr;
  if (bus == nullptr || bus->bus_type != FI_BUS_PCI)
    return formatted("/sys/class/infiniband/{}/device", device_of(&info));
  const fi_pci_attr& pci = bus->attr.pci;
  return formatted("/sys/bus/pci/devices/{:04x}:{:02x}:{:02x}.{:x}", pci.domain_id, pci.bus_id,
                   pci.device_id, pci.function_id);
}

// The file has the processors of the adapter's NUMA node, as in "0-15,32-47".
bool is_near(const fi_info& info, const cpu_set_t& processors) {
  std::ifstream list(folder_in_sysfs(info) + "/local_cpulist");
  for (unsigned first = 0; list >> first; list.ignore()) {
    unsigned last = first;
    if (list.peek() == '-') list.ignore() >> last;
    for (unsigned each = first; each <= last && each < CPU_SETSIZE; ++each) {
      if (CPU_ISSET(each, &processors)) return true;
    }
  }
  return false;
}

std::size_t ranks_before_on_host(const Job& job) {
  std::size_t count = 0;
  for (int rank = 0; rank < index(job.rank()); ++rank) {
    if (!job.spans_hosts() || job.host_of(WorldRank{rank}) == job.host_of(job.rank())) ++count;
  }
  return count;
}

}  // namespace

Scope scope_of(const fi_info& info) {
  const std::optional<Address> address = ip_address_of(info);
  if (address && address->is_loopback()) return Scope::host;
  return address && address->is_link_local() ? Scope::cable : Scope::network;
}

const fi_info& choose_adapter(std::span<const fi_info* const> offers, const Job& job) {
  const fi_info& first = *offers.front();
  if (job.plan().cabled || scope_of(first) == Scope::cable) return first;
  const std::vector<Interface> own = interfaces();
  std::vector<const fi_info*> adapters;
  for (const fi_info* offer : offers) {
    if (network_of(*offer, own) == network_of(first, own) &&
        std::ranges::count(adapters, device_of(offer), device_of) == 0)
      adapters.push_back(offer);
  }
  cpu_set_t processors{};
  sched_getaffinity(0, sizeof processors, &processors);
  const auto is_far = [&](const fi_info* adapter) { return !is_near(*adapter, processors); };
  if (!std::ranges::all_of(adapters, is_far)) std::erase_if(adapters, is_far);
  // Each round starts one further on, because a socket may have only every second rank.
  const std::size_t turn = ranks_before_on_host(job);
  return *adapters[(turn + turn / adapters.size()) % adapters.size()];
}

}  // namespace pms
