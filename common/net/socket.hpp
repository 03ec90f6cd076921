// IPv4 addresses and TCP sockets. No call here waits, and every socket is closed on exec.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace pms {

struct Address {
  static std::optional<Address> parse(const std::string& text);
  static constexpr Address any() { return {}; }
  static constexpr Address loopback() { return {0x7f000001}; }

  std::string text() const;
  bool operator==(const Address&) const = default;

  std::uint32_t bits = 0;
};

struct Endpoint {
  Address address;
  std::uint32_t port = 0;
};

struct Interface {
  Address address;
  std::uint32_t mask = 0;
};

// Those that are up, without loopback.
std::vector<Interface> interfaces();

// On a free port.
Descriptor listen_on(Address address);
// Empty if there is no caller, or with errno set.
Descriptor accept_from(const Descriptor& listener);
// Empty, with errno set, if it fails at once. Otherwise the first write tells, within 7 s.
Descriptor start_connecting(Endpoint endpoint);
Endpoint near_end(const Descriptor& socket);
Endpoint far_end(const Descriptor& socket);
// An idle connection then fails within ten seconds of losing its path.
void keep_probing(const Descriptor& socket);

// Each returns how many bytes moved, which may be none. Nothing means that the connection has
// ended: errno is 0 for an orderly end.
std::optional<std::size_t> send_some(int socket, std::span<const std::byte> bytes);
std::optional<std::size_t> receive_some(int socket, std::span<std::byte> room);

}  // namespace pms
