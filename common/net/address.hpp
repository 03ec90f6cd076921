// IPv4 and IPv6 addresses, and this host's network interfaces.
#pragma once

#include <netinet/in.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace pms {

struct Address {
  static std::optional<Address> parse(const std::string& text);
  static constexpr Address any() { return {}; }
  // IPv4 is held in its mapped form, ::ffff:a.b.c.d.
  static constexpr Address ipv4(std::array<std::uint8_t, 4> parts) {
    return {{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, parts[0], parts[1], parts[2], parts[3]}};
  }
  static constexpr Address loopback() { return ipv4({127, 0, 0, 1}); }

  bool is_ipv4() const;
  bool is_loopback() const;
  // In fe80::/10 or 169.254/16. Such an address means something only together with an interface.
  bool is_link_local() const;
  std::string text() const;
  auto operator<=>(const Address&) const = default;

  std::array<std::uint8_t, 16> bytes{};
};

// The form that the kernel takes and gives.
union SystemAddress {
  socklen_t size() const { return any.sa_family == AF_INET ? sizeof ipv4 : sizeof ipv6; }

  sockaddr_in6 ipv6;
  sockaddr_in ipv4;
  sockaddr any;
};

struct Endpoint {
  static Endpoint from_system(const sockaddr& address);
  SystemAddress to_system() const;
  bool operator==(const Endpoint&) const = default;

  Address address;
  std::uint32_t port = 0;
  std::uint32_t interface = 0;  // For a link-local address: the index of the one to go out by.
};

struct InterfaceAddress {
  // The address without the bits of the host.
  Address subnet() const;

  Address address;
  int prefix_bits = 0;  // Of all 128.
};

struct Interface {
  auto members() { return std::tie(name, index, is_up, has_carrier, addresses); }
  bool has(const Address& address) const;

  std::string name;
  std::uint32_t index = 0;
  bool is_up = false;
  bool has_carrier = false;
  std::vector<InterfaceAddress> addresses;
};

// All but loopback.
std::vector<Interface> interfaces();
// Where a caller that has `own` interfaces may find a host that has `far` ones. Link-local
// addresses, which must be tried on every interface, serve only where an interface has no other.
std::vector<Endpoint> endpoints_to_try(const std::vector<Interface>& own,
                                       const std::vector<Interface>& far, std::uint32_t port);

}  // namespace pms
