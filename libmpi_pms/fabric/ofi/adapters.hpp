// How a host's ranks share its adapters.
#pragma once

#include <rdma/fabric.h>

#include <cstdint>
#include <span>

#include "job/job.hpp"

namespace pms {

// How far an interface's address is good for. One that is no IP address belongs to a whole fabric.
enum class Scope : std::uint8_t { host, cable, network };
Scope scope_of(const fi_info& info);

// The offers are of one provider, and the first says which network the job uses. The ranks take
// turns at the adapters on that network that are near their processors.
const fi_info& choose_adapter(std::span<const fi_info* const> offers, const Job& job);

}  // namespace pms
