// The ports that a firewall leaves open, as PMS_PORT_RANGE and the settings of MPICH and Open MPI
// name them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace pms {

bool names_open_ports(std::string_view variable);
// All that the variables name, in order. Empty if any port will do. Throws if one is not like
// "5000-5099,6000" or "5000:5099".
std::vector<std::uint32_t> open_ports();

// What to add to the news that a host cannot be reached.
inline constexpr const char* firewall_advice =
    "a firewall is a likely cause, and PMS_PORT_RANGE names the ports that it leaves open";

}  // namespace pms
