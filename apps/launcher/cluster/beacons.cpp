#include "cluster/beacons.hpp"

#include <sys/socket.h>

#include <set>
#include <thread>

#include "base/descriptor.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

// A port that has just come up may not use its IPv6 address for up to two seconds.
constexpr int beacon_rounds = 9;
constexpr auto between_rounds = 250ms;

struct Beacon {
  Digest expected(const Secret& secret) const { return secret.sign("beacon", host, interface); }

  std::int32_t host = 0;
  std::uint32_t interface = 0;
  Digest signature{};
};

struct BeaconSocket {
  Descriptor socket;
  std::uint32_t interface = 0;
  SystemAddress everyone;
};

// One that cannot be opened leaves the interface to the other kind of address, and to its subnet.
std::vector<BeaconSocket> open_beacon_sockets(std::uint32_t port) {
  std::vector<BeaconSocket> sockets;
  for (const Interface& interface : interfaces()) {
    for (const Address everyone :
         {Address::ipv4({255, 255, 255, 255}), *Address::parse("ff02::1")}) {
      const SystemAddress own =
          Endpoint{everyone.is_ipv4() ? Address::ipv4({}) : Address::any(), port}.to_system();
      Descriptor made(socket(own.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
      const auto set = [&made](int name, std::uint32_t value) {
        return setsockopt(made.get(), SOL_SOCKET, name, &value, sizeof value) == 0;
      };
      if (interface.is_up && set(SO_BINDTOIFINDEX, interface.index) && set(SO_BROADCAST, 1) &&
          set(SO_REUSEADDR, 1) && bind(made.get(), &own.any, own.size()) == 0) {
        sockets.push_back({std::move(made), interface.index,
                           Endpoint{everyone, port, interface.index}.to_system()});
      }
    }
  }
  return sockets;
}

}  // namespace

std::vector<HeardBeacon> exchange_beacons(const Secret& secret, int host, std::uint32_t port) {
  const std::vector<BeaconSocket> sockets = open_beacon_sockets(port);
  std::set<HeardBeacon> heard;
  for (int round = 0; round < beacon_rounds; ++round) {
    for (const auto& [socket, interface, everyone] : sockets) {
      Beacon beacon{host, interface};
      beacon.signature = beacon.expected(secret);
      sendto(socket.get(), &beacon, sizeof beacon, 0, &everyone.any, everyone.size());
    }
    std::this_thread::sleep_for(between_rounds);
    for (const auto& [socket, interface, everyone] : sockets) {
      // A stranger that keeps sending must not keep this loop going.
      for (int left = 4096; left > 0; --left) {
        Beacon beacon;
        if (recv(socket.get(), &beacon, sizeof beacon, 0) < 0) break;
        if (beacon.host != host && are_equal(beacon.signature, beacon.expected(secret)))
          heard.insert({interface, beacon.host, beacon.interface});
      }
    }
  }
  return {heard.begin(), heard.end()};
}

}  // namespace pms
