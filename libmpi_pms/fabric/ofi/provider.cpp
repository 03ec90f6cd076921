#include "ofi/provider.hpp"

#include <netinet/in.h>
#include <rdma/fi_errno.h>

#include <cstdlib>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::uint32_t interface_version = FI_VERSION(1, 9);
constexpr int fewest_peers = 32;

// Null if there is none. No order is asked for, because frames are numbered. The modes are what the
// link can cope with.
FabricInfo list_providers(std::uint64_t further_capabilities) {
  const Libfabric& library = Libfabric::get();
  const FabricInfo hints(library.dupinfo(nullptr));
  if (!hints) throw std::bad_alloc();
  hints->caps = FI_MSG | FI_RMA | further_capabilities;
  hints->mode = FI_CONTEXT | FI_CONTEXT2;
  hints->ep_attr->type = FI_EP_RDM;
  hints->domain_attr->threading = FI_THREAD_DOMAIN;
  hints->domain_attr->data_progress = FI_PROGRESS_MANUAL;
  hints->domain_attr->resource_mgmt = FI_RM_ENABLED;
  hints->domain_attr->mr_mode =
      FI_MR_LOCAL | FI_MR_VIRT_ADDR | FI_MR_ALLOCATED | FI_MR_PROV_KEY | FI_MR_ENDPOINT;
  fi_info* first = nullptr;
  const int result = library.getinfo(interface_version, nullptr, nullptr, 0, hints.get(), &first);
  if (result == -FI_ENODATA) return nullptr;
  library.check(result, "list its providers");
  return FabricInfo(first);
}

// How far an interface's address is good for. One that is no IP address belongs to a whole fabric.
enum class Scope : std::uint8_t { host, cable, network };

Scope scope_of(const fi_info& info) {
  const bool is_ip = info.addr_format == FI_SOCKADDR || info.addr_format == FI_SOCKADDR_IN ||
                     info.addr_format == FI_SOCKADDR_IN6;
  if (!is_ip || info.src_addr == nullptr) return Scope::network;
  if (static_cast<const sockaddr*>(info.src_addr)->sa_family == AF_INET) {
    const std::uint32_t bits = ntohl(static_cast<sockaddr_in*>(info.src_addr)->sin_addr.s_addr);
    return bits >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET ? Scope::host : Scope::network;
  }
  const in6_addr& address = static_cast<const sockaddr_in6*>(info.src_addr)->sin6_addr;
  if (IN6_IS_ADDR_LOOPBACK(&address)) return Scope::host;
  return IN6_IS_ADDR_LINKLOCAL(&address) ? Scope::cable : Scope::network;
}

// A job on one host opens no port to the outside, if the provider can help it.
int merit_of(const fi_info& info, bool spans_hosts) {
  const Scope scope = scope_of(info);
  return scope == Scope::host && !spans_hosts ? 3 : static_cast<int>(scope);
}

[[noreturn]] void fail_for_lack_of_provider() {
  const char* wanted = std::getenv("FI_PROVIDER");
  fail(ErrorClass::other,
       "libfabric has no provider with reliable endpoints and RMA on this host{}; "
       "'fi_info -t FI_EP_RDM' lists those that it has",
       wanted != nullptr ? formatted(" that matches FI_PROVIDER={}", wanted) : "");
}

}  // namespace

FabricInfo choose_provider(const Job& job) {
  // Queues are sized for so many peers. With the default of 1024, they are too long for soft-RoCE
  // and too short for a larger job. libfabric reads this once, when it is loaded.
  setenv("FI_UNIVERSE_SIZE", std::to_string(std::max(job.size(), fewest_peers)).c_str(), 0);
  const bool spans_hosts = job.spans_hosts();
  const FabricInfo remote = list_providers(FI_REMOTE_COMM);
  // From libfabric 2 on, that list lacks the loopback interface.
  const FabricInfo any = spans_hosts ? nullptr : list_providers(0);
  const fi_info* best = remote ? remote.get() : any.get();
  if (best == nullptr) fail_for_lack_of_provider();
  for (const fi_info* other = any ? any.get() : best; other != nullptr; other = other->next) {
    if (std::strcmp(other->fabric_attr->prov_name, best->fabric_attr->prov_name) == 0 &&
        merit_of(*other, spans_hosts) > merit_of(*best, spans_hosts))
      best = other;
  }
  FabricInfo chosen(Libfabric::get().dupinfo(best));
  if (!chosen) throw std::bad_alloc();
  return chosen;
}

}  // namespace pms
