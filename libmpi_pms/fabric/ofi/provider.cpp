#include "ofi/provider.hpp"

#include <rdma/fi_errno.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <string_view>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/signal_mask.hpp"
#include "ofi/adapters.hpp"
#include "ofi/provider_defaults.hpp"

namespace pms {
namespace {

constexpr std::uint32_t interface_version = FI_VERSION(1, 9);
constexpr std::array software_providers{"net", "shm", "sm2", "sockets", "tcp", "udp"};
constexpr std::array onload_providers{"opx", "psm2", "psm3"};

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

// A job on one host opens no port to the outside, if the provider can help it. Of EFA's two
// fabrics, efa-direct comes first, but has no flow control and limits RMA to known peers.
std::pair<int, bool> merit_of(const fi_info& info, bool spans_hosts) {
  const Scope scope = scope_of(info);
  const char* fabric = info.fabric_attr->name;
  return {scope == Scope::host && !spans_hosts ? 3 : static_cast<int>(scope),
          fabric == nullptr || fabric != std::string_view("efa-direct")};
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
  set_provider_defaults(job);
  const SignalsBlocked blocked;
  const bool spans_hosts = job.spans_hosts();
  const FabricInfo remote = list_providers(FI_REMOTE_COMM);
  // From libfabric 2 on, that list lacks the loopback interface.
  const FabricInfo any = spans_hosts ? nullptr : list_providers(0);
  const fi_info* best = remote ? remote.get() : any.get();
  if (best == nullptr) fail_for_lack_of_provider();
  std::vector<const fi_info*> offers{best};
  for (const fi_info* other = any ? any.get() : best; other != nullptr; other = other->next) {
    if (std::strcmp(other->fabric_attr->prov_name, best->fabric_attr->prov_name) != 0) continue;
    if (merit_of(*other, spans_hosts) > merit_of(*offers.front(), spans_hosts)) offers.clear();
    offers.push_back(other);
  }
  FabricInfo chosen(Libfabric::get().dupinfo(&choose_adapter(offers, job)));
  if (!chosen) throw std::bad_alloc();
  return chosen;
}

ProviderKind kind_of(const fi_info& info) {
  const std::string_view name = info.fabric_attr->prov_name;
  const std::string_view core = name.substr(0, name.find(';'));
  if (std::ranges::count(onload_providers, core) != 0) return ProviderKind::onload;
  const bool pins_memory = (info.domain_attr->mr_mode & (FI_MR_LOCAL | FI_MR_ALLOCATED)) != 0;
  return std::ranges::count(software_providers, core) != 0 && !pins_memory ? ProviderKind::software
                                                                           : ProviderKind::offload;
}

}  // namespace pms
