// Sleeping and waking across processes.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>

namespace pms {

// Empty means no limit.
using Timeout = std::optional<std::chrono::microseconds>;

// Sleeps while `word` holds `expected`. May return early.
void futex_wait(const std::atomic<std::uint32_t>& word, std::uint32_t expected,
                Timeout timeout = {});
void futex_wake_all(const std::atomic<std::uint32_t>& word);

// Lets threads sleep until another has news for them. Ringing costs one load unless a thread has
// asked to be woken. The news must be published, and read by `has_news`, with sequentially
// consistent operations: those pair with the ones here so that one side always sees the other.
class Doorbell {
 public:
  template <class HasNews>
  void sleep_unless(HasNews has_news, Timeout timeout = {}) {
    const Ticket ticket = arm();
    if (!has_news()) await_ring(ticket, timeout);
  }

  // The same in two steps, for a thread that releases a lock after it has looked for news.
  enum class Ticket : std::uint32_t {};
  Ticket arm() { return Ticket{state_.fetch_or(armed) | armed}; }
  void await_ring(Ticket ticket, Timeout timeout) const {
    futex_wait(state_, static_cast<std::uint32_t>(ticket), timeout);
  }

  void ring() {
    std::uint32_t state = state_.load();
    if ((state & armed) != 0 && state_.compare_exchange_strong(state, state + 1))
      futex_wake_all(state_);
  }

 private:
  static constexpr std::uint32_t armed = 1;

  // The bits above `armed` count the rings, so that a second sleeper cannot hide one from the
  // first.
  std::atomic<std::uint32_t> state_{0};
};

}  // namespace pms
