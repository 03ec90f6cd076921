#include "net/socket.hpp"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <memory>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

sockaddr_in to_system(Endpoint endpoint) {
  return {AF_INET, htons(endpoint.port), {htonl(endpoint.address.bits)}};
}

Endpoint from_system(const void* address) {
  const auto* ours = static_cast<const sockaddr_in*>(address);
  return {{ntohl(ours->sin_addr.s_addr)}, ntohs(ours->sin_port)};
}

void set_option(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.get(), level, name, &value, sizeof value);
}

Endpoint end_of(const Descriptor& socket, decltype(&getsockname) query) {
  sockaddr_in address{};
  socklen_t length = sizeof address;
  query(socket.get(), reinterpret_cast<sockaddr*>(&address), &length);
  return from_system(&address);
}

std::optional<std::size_t> moved(long bytes) {
  if (bytes >= 0) return bytes;
  return errno == EAGAIN || errno == EINTR ? std::optional<std::size_t>(0) : std::nullopt;
}

}  // namespace

std::optional<Address> Address::parse(const std::string& text) {
  in_addr parsed{};
  if (inet_pton(AF_INET, text.c_str(), &parsed) != 1) return std::nullopt;
  return Address{ntohl(parsed.s_addr)};
}

std::string Address::text() const {
  return formatted("{}.{}.{}.{}", bits >> 24, bits >> 16 & 255, bits >> 8 & 255, bits & 255);
}

std::vector<Interface> interfaces() {
  ifaddrs* first = nullptr;
  if (getifaddrs(&first) != 0) fail_with_errno("list the network interfaces");
  const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> list(first, freeifaddrs);
  std::vector<Interface> found;
  for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_addr->sa_family != AF_INET) continue;
    if ((entry->ifa_flags & (IFF_UP | IFF_LOOPBACK)) != IFF_UP) continue;
    found.push_back(
        {from_system(entry->ifa_addr).address, from_system(entry->ifa_netmask).address.bits});
  }
  return found;
}

Descriptor listen_on(Address address) {
  Descriptor listener(socket(AF_INET, SOCK_STREAM | socket_flags, 0));
  const sockaddr_in place = to_system({address});
  if (!listener ||
      bind(listener.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0) {
    fail_with_errno("listen on " + address.text());
  }
  return listener;
}

Descriptor accept_from(const Descriptor& listener) {
  Descriptor caller(accept4(listener.get(), nullptr, nullptr, socket_flags));
  if (caller) set_option(caller, IPPROTO_TCP, TCP_NODELAY, 1);
  return caller;
}

Descriptor start_connecting(Endpoint endpoint) {
  Descriptor line(socket(AF_INET, SOCK_STREAM | socket_flags, 0));
  if (!line) return line;
  set_option(line, IPPROTO_TCP, TCP_NODELAY, 1);
  set_option(line, IPPROTO_TCP, TCP_SYNCNT, 2);
  const sockaddr_in place = to_system(endpoint);
  if (connect(line.get(), reinterpret_cast<const sockaddr*>(&place), sizeof place) != 0 &&
      errno != EINPROGRESS) {
    line.close();
  }
  return line;
}

Endpoint near_end(const Descriptor& socket) { return end_of(socket, getsockname); }
Endpoint far_end(const Descriptor& socket) { return end_of(socket, getpeername); }

void keep_probing(const Descriptor& socket) {
  set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 2);
  set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 1);
  set_option(socket, IPPROTO_TCP, TCP_KEEPCNT, 8);
  set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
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
