#include "cluster/circuits.hpp"

#include <sched.h>
#include <sys/socket.h>

#include <algorithm>

#include "base/error.hpp"
#include "net/socket.hpp"

namespace pms {

constexpr std::size_t chunk_bytes = 256 * 1024UL;
constexpr std::chrono::microseconds longest_watch{200};
constexpr std::chrono::microseconds shortest_slice{500}, longest_slice{5000};
constexpr int sleeping_per_slice = 50;  // So lost slices take 2% of the time at most.

Circuits::Circuits() : stirring_(epoll_create1(EPOLL_CLOEXEC)), chunk_(chunk_bytes) {
  epoll_event event{EPOLLIN | EPOLLET, {.ptr = nullptr}};
  if (epoll_ctl(stirring_.get(), EPOLL_CTL_ADD, wakeup_.descriptor(), &event) != 0)
    fail_with_errno("create an epoll set");
  thread_ = thread_without_signals([this] { run(); });
}

Circuits::~Circuits() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wakeup_.give();
  thread_.join();
}

void Circuits::join(Descriptor caller, Descriptor onward, int rank, const Route& route) {
  const std::lock_guard lock(mutex_);
  auto& [out, home] = circuits_.emplace_back(Circuit{.rank = rank, .route = route}).legs;
  out = {std::move(caller), &home};
  home = {std::move(onward), &out};
  for (Leg* leg : {&out, &home}) {
    epoll_event event{EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET, {.ptr = leg}};
    if (epoll_ctl(stirring_.get(), EPOLL_CTL_ADD, leg->from.get(), &event) != 0)
      fail_with_errno("forward a connection");
  }
}

void Circuits::reset_unless_on(const std::vector<Route>& routes) {
  const std::lock_guard lock(mutex_);
  for (Circuit& circuit : circuits_) {
    if (circuit.route != routes[circuit.rank]) break_off(circuit.legs.front());
  }
  wakeup_.give();
}

// Closing a socket is not enough, since a child between fork and exec may hold it too.
void Circuits::forget(const Leg& leg) const {
  epoll_ctl(stirring_.get(), EPOLL_CTL_DEL, leg.from.get(), nullptr);
}

void Circuits::break_off(Leg& leg) {
  for (Leg* each : {&leg, leg.back}) {
    forget(*each);
    reset(each->from);
    each->unsent.clear();
    each->ended = true;
  }
  has_endings_ = true;
}

// An orderly end is passed on after the bytes before it, and a failure at once.
void Circuits::pump(Leg& leg) {
  if (leg.is_over()) return;
  const int to = leg.back->from.get();
  std::span<const std::byte> bytes = leg.unsent;
  bool is_drained = false;
  if (bytes.empty()) {
    const auto received = receive_some(leg.from.get(), chunk_);
    if (!received && errno != 0) return break_off(leg);
    leg.ended = !received;
    bytes = std::span(chunk_).first(received.value_or(0));
    is_drained = bytes.size() < chunk_.size() && !leg.may_end;
  }
  if (!bytes.empty()) {
    const auto sent = send_some(to, bytes);
    if (!sent) return break_off(leg);
    leg.unsent = std::vector(bytes.begin() + static_cast<std::ptrdiff_t>(*sent), bytes.end());
    if (leg.unsent.empty() && !is_drained) unfinished_.push_back(&leg);
  }
  if (!leg.is_over()) return;
  shutdown(to, SHUT_WR);
  has_endings_ = true;
}

// Being woken takes several times as long as forwarding a short message, so the thread goes on
// looking for a while, and yields between looks. But a rank that is computing keeps the core for a
// whole time slice. After meeting one the thread sleeps at once for some time, since a wake-up then
// comes sooner.
int Circuits::await(std::span<epoll_event> events, bool may_wait) {
  const auto look = [&](int limit) {
    return epoll_wait(stirring_.get(), events.data(), static_cast<int>(events.size()), limit);
  };
  if (!may_wait) return look(0);
  const auto start = Clock::now();
  for (auto now = start; now > no_yield_until_ && now - start < longest_watch;) {
    sched_yield();
    const auto before = std::exchange(now, Clock::now());
    if (now - before > shortest_slice)
      no_yield_until_ =
          now + sleeping_per_slice * std::min<Clock::duration>(now - before, longest_slice);
    if (const int count = look(0); count != 0) return count;
  }
  return look(-1);
}

void Circuits::run() {
  std::array<epoll_event, 64> events;
  std::vector<Leg*> legs;
  for (std::unique_lock lock(mutex_); !closing_;) {
    const bool may_wait = unfinished_.empty();
    lock.unlock();
    const int count = await(events, may_wait);
    lock.lock();
    legs.swap(unfinished_);
    unfinished_.clear();
    for (const epoll_event& event : std::span(events).first(std::max(count, 0))) {
      auto* leg = static_cast<Leg*>(event.data.ptr);
      if (leg == nullptr) continue;
      leg->may_end = leg->may_end || (event.events & EPOLLRDHUP) != 0;
      if ((event.events & EPOLLERR) != 0) break_off(*leg);
      if ((event.events & ~EPOLLOUT) != 0) legs.push_back(leg);
      if (!leg->back->unsent.empty()) legs.push_back(leg->back);
    }
    std::ranges::sort(legs);
    legs.erase(std::unique(legs.begin(), legs.end()), legs.end());
    for (Leg* leg : legs) pump(*leg);
    if (!std::exchange(has_endings_, false)) continue;
    std::erase_if(unfinished_, [](const Leg* leg) { return leg->is_over(); });
    circuits_.remove_if([this](const Circuit& circuit) {
      if (!std::ranges::all_of(circuit.legs, &Leg::is_over)) return false;
      for (const Leg& leg : circuit.legs) forget(leg);
      return true;
    });
  }
}

}  // namespace pms
