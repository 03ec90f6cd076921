// Finds out which interfaces of other hosts are on the same wire as this host's. Every host sends
// signed UDP broadcasts out of each interface, and notes whose it hears. That needs no address to
// have been set.
#pragma once

#include "net/address.hpp"
#include "net/crypto.hpp"

namespace pms {

struct HeardBeacon {
  auto operator<=>(const HeardBeacon&) const = default;

  std::uint32_t own_interface = 0;
  std::int32_t host = 0;
  std::uint32_t far_interface = 0;
};

// All hosts call it at the same time. It takes two seconds.
std::vector<HeardBeacon> exchange_beacons(const Secret& secret, int host, std::uint32_t port);

}  // namespace pms
