// The ports that a firewall leaves open, as PMS_PORT_RANGE and the settings of MPICH and Open MPI
// name them.
#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "net/socket.hpp"

namespace pms {

class PortRange {
 public:
  static bool is_set_by(std::string_view variable);
  // All that the variables name. Throws if one is not like "5000-5099,6000" or "5000:5099".
  static PortRange from_environment();

  // In order. Empty if any port will do.
  std::vector<std::uint32_t> ports() const;

 private:
  void add(const char* variable, const std::string& list);
  void add(std::uint64_t first, std::uint64_t last);

  std::bitset<65536> is_open_;
};

// On a free port of the range. Loopback, which no firewall closes, takes another if there is none.
Listener listen_on(Address address, const PortRange& range);

// What to add to the news that a host cannot be reached.
inline constexpr const char* firewall_advice =
    "a firewall is a likely cause, and PMS_PORT_RANGE names the ports that it leaves open";

}  // namespace pms
