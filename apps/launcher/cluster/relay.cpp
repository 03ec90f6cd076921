#include "cluster/relay.hpp"

#include <sys/epoll.h>
#include <sys/socket.h>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::size_t chunk_bytes = 128 * 1024UL;
constexpr std::size_t most_cables = 4096;

}  // namespace

Relay::Relay(int host, const Secret& secret, Address address)
    : Relay(host, secret, listen_on(address)) {}

Relay::Relay(int host, const Secret& secret, Descriptor listener)
    : host_(host),
      port_(near_end(listener).port),
      acceptor_(std::move(listener), secret),
      stirring_(epoll_create1(EPOLL_CLOEXEC)),
      chunk_(chunk_bytes) {
  if (!stirring_) fail_with_errno("create an epoll set");
  thread_ = thread_without_signals([this] {
    try {
      run();
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = error.what();
    }
  });
}

Relay::~Relay() {
  closing_.give();
  thread_.join();
}

void Relay::set_ways(std::vector<Endpoint> ways) {
  const std::lock_guard lock(mutex_);
  ways_ = std::move(ways);
}

std::string Relay::failure() {
  const std::lock_guard lock(mutex_);
  return std::exchange(failure_, "");
}

void Relay::admit(PendingConnection caller) {
  const Hello& hello = caller.hello;
  if (hello.purpose == Hello::Purpose::cable) {
    // The caller keeps probing the connection, which needs this end to stay open.
    if (hello.to == host_ && cables_.size() < most_cables && acceptor_.welcome(caller)) {
      cables_.push_back(std::move(caller.socket));
    }
    return;
  }
  const std::lock_guard lock(mutex_);
  if (hello.to < 0 || hello.to >= std::ssize(ways_)) return;
  Descriptor onward = start_connecting(ways_[hello.to]);
  if (!onward && errno == EMFILE) fail_with_errno("forward a connection");
  if (!onward) return;
  auto& [out, home] = circuits_.emplace_back();
  out = {std::move(caller.socket), &home, {hello.bytes().begin(), hello.bytes().end()}};
  home = {std::move(onward), &out};
  for (Leg* leg : {&out, &home}) {
    epoll_event event{EPOLLIN | EPOLLOUT | EPOLLET, {.ptr = leg}};
    epoll_ctl(stirring_.get(), EPOLL_CTL_ADD, leg->from.get(), &event);
  }
}

// An end, orderly or not, is passed on after the bytes before it. The ranks tell which it was.
void Relay::pump(Leg& leg) {
  const int to = leg.back->from.get();
  if (leg.is_over()) return;
  std::span<const std::byte> bytes = leg.unsent;
  if (bytes.empty()) {
    const auto received = receive_some(leg.from.get(), chunk_);
    leg.ended = !received;
    bytes = std::span(chunk_).first(received.value_or(0));
  }
  if (!bytes.empty()) {
    const std::size_t sent = send_some(to, bytes).value_or(bytes.size());
    leg.unsent = std::vector(bytes.begin() + static_cast<std::ptrdiff_t>(sent), bytes.end());
    if (leg.unsent.empty()) unfinished_.push_back(&leg);
  }
  if (leg.is_over()) shutdown(to, SHUT_WR);
}

void Relay::pump_all() {
  std::vector<Leg*> legs = std::exchange(unfinished_, {});
  std::array<epoll_event, 64> events;
  for (int i = epoll_wait(stirring_.get(), events.data(), events.size(), 0) - 1; i >= 0; --i) {
    auto* leg = static_cast<Leg*>(events[i].data.ptr);
    if ((events[i].events & ~EPOLLOUT) != 0) legs.push_back(leg);
    if (!leg->back->unsent.empty()) legs.push_back(leg->back);
  }
  std::ranges::sort(legs);
  legs.erase(std::unique(legs.begin(), legs.end()), legs.end());
  for (Leg* leg : legs) pump(*leg);
  if (std::ranges::any_of(legs, &Leg::is_over)) {
    circuits_.remove_if(
        [](const Circuit& circuit) { return std::ranges::all_of(circuit, &Leg::is_over); });
  }
}

void Relay::run() {
  for (;;) {
    Poll poll;
    poll.add(closing_.descriptor());
    poll.add(stirring_);
    acceptor_.watch(poll);
    if (!unfinished_.empty()) poll.wake_within({});
    poll.wait();
    if (poll.is_ready(closing_.descriptor())) return;
    pump_all();
    for (PendingConnection& caller : acceptor_.admit(poll)) admit(std::move(caller));
  }
}

}  // namespace pms
