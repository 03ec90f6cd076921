// What the link asks of libfabric, and which of the answers it takes.
#pragma once

#include <cstdint>
#include <memory>

#include "job/job.hpp"
#include "ofi/libfabric.hpp"

namespace pms {

struct FreeFabricInfo {
  void operator()(fi_info* info) const { Libfabric::get().freeinfo(info); }
};
using FabricInfo = std::unique_ptr<fi_info, FreeFabricInfo>;

// The provider that libfabric ranks first, which FI_PROVIDER decides if it is set, and this rank's
// share of its best adapters. Throws if there is none.
FabricInfo choose_provider(const Job& job);

// What moves a provider's data.
enum class ProviderKind : std::uint8_t {
  software,  // The kernel, as for sockets. Each packet costs system calls.
  onload,    // An adapter whose protocol runs in the process, and only while it polls.
  offload,   // An adapter alone.
};
ProviderKind kind_of(const fi_info& info);

}  // namespace pms
