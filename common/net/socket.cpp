#include "net/socket.hpp"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <random>
#include <vector>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

void set_option(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.get(), level, name, &value, sizeof value);
}

bool is_ipv4_link_local(const Address& address) {
  return address.is_ipv4() && address.is_link_local();
}

Descriptor stream_socket(const Endpoint& endpoint) {
  const bool is_ipv4 = endpoint.address.is_ipv4();
  Descriptor made(socket(is_ipv4 ? AF_INET : AF_INET6, SOCK_STREAM | socket_flags, 0));
  if (made && is_ipv4 && endpoint.interface != 0)
    set_option(made, SOL_SOCKET, SO_BINDTOIFINDEX, static_cast<int>(endpoint.interface));
  return made;
}

bool start_listening(const Descriptor& socket, const Endpoint& endpoint) {
  const SystemAddress place = endpoint.to_system();
  return bind(socket.get(), &place.any, place.size()) == 0 && listen(socket.get(), SOMAXCONN) == 0;
}

Endpoint end_of(const Descriptor& socket, decltype(&getsockname) query) {
  SystemAddress address{};
  socklen_t length = sizeof address;
  query(socket.get(), &address.any, &length);
  Endpoint endpoint = Endpoint::from_system(address.any);
  length = sizeof endpoint.interface;
  if (is_ipv4_link_local(endpoint.address))
    getsockopt(socket.get(), SOL_SOCKET, SO_BINDTOIFINDEX, &endpoint.interface, &length);
  return endpoint;
}

std::optional<std::size_t> moved(long bytes) {
  if (bytes >= 0) return bytes;
  return errno == EAGAIN || errno == EINTR ? std::optional<std::size_t>(0) : std::nullopt;
}

// Only sockets of the same user can share a port in this way.
void add_link_local_sockets(Listener& listener) {
  for (const Interface& interface : interfaces()) {
    if (std::ranges::none_of(interface.addresses, is_ipv4_link_local, &InterfaceAddress::address))
      continue;
    const Endpoint own{Address::ipv4({}), listener.port(), interface.index};
    listener.sockets.push_back(stream_socket(own));
    set_option(listener.sockets.back(), SOL_SOCKET, SO_REUSEADDR, 1);
    for (const Descriptor& socket : listener.sockets)
      set_option(socket, SOL_SOCKET, SO_REUSEPORT, 1);
    if (!start_listening(listener.sockets.back(), own))
      fail_with_errno("listen on " + interface.name);
  }
}

// Empty if the port is taken, or is only for root. Port 0 is any.
std::optional<Listener> try_to_listen(Address address, std::uint32_t port) {
  Listener listener;
  const Descriptor& first = listener.sockets.emplace_back(stream_socket({address}));
  if (!first && errno == EAFNOSUPPORT && address == Address::any())
    return try_to_listen(Address::ipv4({}), port);
  if (first && !address.is_ipv4()) set_option(first, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  // Otherwise the last job's closed connections would hold the port for a minute.
  if (first && port != 0) set_option(first, SOL_SOCKET, SO_REUSEADDR, 1);
  if (!first || !start_listening(first, {address, port})) {
    if (first && port != 0 && (errno == EADDRINUSE || errno == EACCES)) return std::nullopt;
    fail_with_errno("listen on " + address.text());
  }
  if (!address.is_loopback()) add_link_local_sockets(listener);
  return listener;
}

}  // namespace

std::uint32_t Listener::port() const { return near_end(sockets.front()).port; }

void Listener::stop() const {
  for (const Descriptor& socket : sockets) shutdown(socket.get(), SHUT_RD);
}

Listener Listener::duplicate() const {
  Listener copy;
  for (const Descriptor& socket : sockets)
    copy.sockets.emplace_back(fcntl(socket.get(), F_DUPFD_CLOEXEC, 0));
  return copy;
}

Listener listen_on(Address address, std::span<const std::uint32_t> ports) {
  if (ports.empty()) return try_to_listen(address, 0).value();
  // From a random place, so that many ranks do not all try the same ports.
  const std::size_t start = std::random_device()();
  for (std::size_t step = 0; step < ports.size(); ++step) {
    if (auto listener = try_to_listen(address, ports[(start + step) % ports.size()]))
      return std::move(*listener);
  }
  if (address.is_loopback()) return listen_on(address);
  fail(ErrorClass::other,
       "no port of the range {} to {} is free; a job needs one for each rank of a host, and one "
       "more",
       ports.front(), ports.back());
}

Descriptor accept_from(const Descriptor& listener) {
  Descriptor caller(accept4(listener.get(), nullptr, nullptr, socket_flags));
  if (caller) set_option(caller, IPPROTO_TCP, TCP_NODELAY, 1);
  return caller;
}

Descriptor start_connecting(const Endpoint& endpoint) {
  Descriptor line = stream_socket(endpoint);
  if (!line) return line;
  set_option(line, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(line, IPPROTO_TCP, TCP_SYNCNT, 2);
  const SystemAddress place = endpoint.to_system();
  if (connect(line.get(), &place.any, place.size()) != 0 && errno != EINPROGRESS) line.close();
  return line;
}

Endpoint near_end(const Descriptor& socket) { return end_of(socket, getsockname); }
Endpoint far_end(const Descriptor& socket) { return end_of(socket, getpeername); }

void keep_probing(const Descriptor& socket) {
  set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 1);
  set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 1);
  set_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, 3000);
  set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
}

void reset(Descriptor& socket) {
  if (!socket) return;
  const linger at_once{1, 0};
  setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
  socket.close();
}

// A program may have its own send() and recv(), and libc's cost extra once there is a second
// thread.
std::optional<std::size_t> send_some(int socket, std::span<const std::byte> bytes) {
  return moved(syscall(SYS_sendto, socket, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT,
                       nullptr, 0));
}

std::optional<std::size_t> receive_some(int socket, std::span<std::byte> room) {
  const long bytes =
      syscall(SYS_recvfrom, socket, room.data(), room.size(), MSG_DONTWAIT, nullptr, nullptr);
  if (bytes != 0) return moved(bytes);
  errno = 0;
  return std::nullopt;
}

}  // namespace pms
