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

// Lets one thread sleep until another has news for it. Ringing costs one load unless the owner has
// asked to be woken. The news must be published, and read by `has_news`, with sequentially
// consistent operations: those pair with the ones here so that one side always sees the other.
class Doorbell {
 public:
  template <class HasNews>
  void sleep_unless(HasNews has_news, Timeout timeout = {}) {
    armed_.store(1);
    if (!has_news()) futex_wait(armed_, 1, timeout);
    armed_.store(0, std::memory_order_relaxed);
  }

  void ring() {
    if (armed_.load() != 0 && armed_.exchange(0) != 0) futex_wake_all(armed_);
  }

  // For a second sleeper, which arms the bell, looks for news and then awaits the ring. The end of
  // sleep_unless() disarms the bell for both, so the first must then interrupt the second.
  void arm() { armed_.store(1); }
  void await_ring(Timeout timeout) const { futex_wait(armed_, 1, timeout); }
  void interrupt() {
    armed_.store(0);
    futex_wake_all(armed_);
  }

 private:
  std::atomic<std::uint32_t> armed_{0};
};

}  // namespace pms
