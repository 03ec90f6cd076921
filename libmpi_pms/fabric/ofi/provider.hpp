// What the link asks of libfabric, and which of the answers it takes.
#pragma once

#include <memory>

#include "job/job.hpp"
#include "ofi/libfabric.hpp"

namespace pms {

struct FreeFabricInfo {
  void operator()(fi_info* info) const { Libfabric::get().freeinfo(info); }
};
using FabricInfo = std::unique_ptr<fi_info, FreeFabricInfo>;

// The provider that libfabric ranks first, which FI_PROVIDER decides if it is set, and the best of
// its interfaces. Throws if there is none.
FabricInfo choose_provider(const Job& job);

}  // namespace pms
