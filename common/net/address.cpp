#include "net/address.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::size_t ipv4_offset = 12;

bool is_ip(const sockaddr* address) {
  return address != nullptr && (address->sa_family == AF_INET || address->sa_family == AF_INET6);
}

InterfaceAddress address_of(const ifaddrs& entry) {
  InterfaceAddress found{Endpoint::from_system(*entry.ifa_addr).address};
  const Address mask = Endpoint::from_system(*entry.ifa_netmask).address;
  for (std::size_t i = 0; i < mask.bytes.size(); ++i)
    found.prefix_bits +=
        found.address.is_ipv4() && i < ipv4_offset ? 8 : std::popcount(mask.bytes[i]);
  return found;
}

bool has_link_local(const Interface& interface, bool is_ipv4) {
  return std::ranges::any_of(interface.addresses, [is_ipv4](const InterfaceAddress& each) {
    return each.address.is_link_local() && each.address.is_ipv4() == is_ipv4;
  });
}

bool has_only_link_local(const Interface& interface) {
  return std::ranges::all_of(interface.addresses, &Address::is_link_local,
                             &InterfaceAddress::address);
}

}  // namespace

std::optional<Address> Address::parse(const std::string& text) {
  if (text.find('\0') != std::string::npos) return std::nullopt;
  if (std::array<std::uint8_t, 4> parts{}; inet_pton(AF_INET, text.c_str(), parts.data()) == 1)
    return ipv4(parts);
  if (Address address; inet_pton(AF_INET6, text.c_str(), address.bytes.data()) == 1) return address;
  return std::nullopt;
}

bool Address::is_ipv4() const {
  return std::equal(bytes.begin(), bytes.begin() + ipv4_offset, ipv4({}).bytes.begin());
}

bool Address::is_loopback() const {
  return *this == loopback() || *this == Address{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}};
}

bool Address::is_link_local() const {
  if (is_ipv4()) return bytes[ipv4_offset] == 169 && bytes[ipv4_offset + 1] == 254;
  return bytes[0] == 0xfe && (bytes[1] & 0xc0) == 0x80;
}

std::string Address::text() const {
  std::array<char, INET6_ADDRSTRLEN> letters{};
  return inet_ntop(is_ipv4() ? AF_INET : AF_INET6, &bytes[is_ipv4() ? ipv4_offset : 0],
                   letters.data(), letters.size());
}

Endpoint Endpoint::from_system(const sockaddr& address) {
  if (address.sa_family == AF_INET) {
    const auto& ipv4 = reinterpret_cast<const sockaddr_in&>(address);
    return {Address::ipv4(std::bit_cast<std::array<std::uint8_t, 4>>(ipv4.sin_addr)),
            ntohs(ipv4.sin_port)};
  }
  const auto& ipv6 = reinterpret_cast<const sockaddr_in6&>(address);
  return {std::bit_cast<Address>(ipv6.sin6_addr), ntohs(ipv6.sin6_port), ipv6.sin6_scope_id};
}

SystemAddress Endpoint::to_system() const {
  if (!address.is_ipv4())
    return {.ipv6 = {AF_INET6, htons(port), 0, std::bit_cast<in6_addr>(address), interface}};
  SystemAddress system{.ipv4 = {AF_INET, htons(port)}};
  std::memcpy(&system.ipv4.sin_addr, &address.bytes[ipv4_offset], sizeof(in_addr));
  return system;
}

Address InterfaceAddress::subnet() const {
  Address masked = address;
  for (int i = 0; i < std::ssize(masked.bytes); ++i)
    masked.bytes[i] &= 0xff00 >> std::clamp(prefix_bits - 8 * i, 0, 8);
  return masked;
}

bool Interface::has(const Address& address) const {
  return std::ranges::count(addresses, address, &InterfaceAddress::address) != 0;
}

std::vector<Interface> interfaces() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) fail_with_errno("list the network interfaces");
  const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> list(first, freeifaddrs);
  std::vector<Interface> found;
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if ((entry->ifa_flags & IFF_LOOPBACK) != 0) continue;
    // An address may have a label, as in eth0:1.
    const std::string name(entry->ifa_name, std::strcspn(entry->ifa_name, ":"));
    auto interface = std::ranges::find(found, name, &Interface::name);
    if (interface == found.end()) {
      interface = found.insert(
          interface, {name, if_nametoindex(name.c_str()), (entry->ifa_flags & IFF_UP) != 0,
                      (entry->ifa_flags & IFF_RUNNING) != 0});
    }
    if (is_ip(entry->ifa_addr) && is_ip(entry->ifa_netmask))
      interface->addresses.push_back(address_of(*entry));
  }
  return found;
}

std::vector<Endpoint> endpoints_to_try(const std::vector<Interface>& own,
                                       const std::vector<Interface>& far, std::uint32_t port) {
  std::vector<Endpoint> endpoints;
  for (const Interface& theirs : far) {
    if (!theirs.is_up) continue;
    for (const auto& [address, prefix_bits] : theirs.addresses) {
      if (!address.is_link_local()) endpoints.push_back({address, port});
      if (!has_only_link_local(theirs)) continue;
      for (const Interface& ours : own) {
        if (ours.is_up && has_link_local(ours, address.is_ipv4()))
          endpoints.push_back({address, port, ours.index});
      }
    }
  }
  return endpoints;
}

}  // namespace pms
