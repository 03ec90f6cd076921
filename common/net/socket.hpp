// TCP sockets. No call here waits, and every socket is closed on exec.
#pragma once

#include <span>

#include "base/descriptor.hpp"
#include "net/address.hpp"

namespace pms {

// The sockets that listen on one port. There is one, and another for each interface that has a
// 169.254 address: all those have the same route, so an answer leaves by the right interface only
// from a socket that is bound to it.
struct Listener {
  std::uint32_t port() const;
  // Callers are refused from now on, even if another process has the sockets open too.
  void stop() const;
  Listener duplicate() const;

  std::vector<Descriptor> sockets;
};

// On a free one of `ports`, or on any if it is empty. Loopback, which no firewall closes, takes
// another if none is free. Address::any() takes both IPv4 and IPv6.
Listener listen_on(Address address, std::span<const std::uint32_t> ports = {});
// Empty if there is no caller, or with errno set.
Descriptor accept_from(const Descriptor& listener);
// Empty, with errno set, if it fails at once. Otherwise the first read tells, within 7 s.
Descriptor start_connecting(const Endpoint& endpoint);
Endpoint near_end(const Descriptor& socket);
Endpoint far_end(const Descriptor& socket);
// The connection then fails within four seconds of losing its path, and also if the other end takes
// nothing for that long.
void keep_probing(const Descriptor& socket);
// Closes it with a reset, and discards what has not been sent.
void reset(Descriptor& socket);

// Each returns how many bytes moved, which may be none. Nothing means that the connection has
// ended: errno is 0 for an orderly end.
std::optional<std::size_t> send_some(int socket, std::span<const std::byte> bytes);
std::optional<std::size_t> receive_some(int socket, std::span<std::byte> room);

}  // namespace pms
