#include "api/stopwatch.hpp"

#include "api/entry.hpp"

namespace pms::api {
namespace {

// Reading the exact clock would slow a call that is frequent. Such a call reads the clock that
// moves only at the kernel's tick, which samples it without bias.
constexpr std::int64_t frequent_count = 1024;

// A call from inside another, as from a callback, counts for the outer one.
bool& is_timing() {
  static bool of_the_process = false;
  thread_local bool of_this_thread = false;
  return Turn::is_shared() ? of_this_thread : of_the_process;
}

Tally::Call& entry_for(Tally& tally, const char* call) {
  for (Tally::Call& entry : std::span(tally.calls).first(tally.calls_used)) {
    if (entry.key == call) return entry;
  }
  Tally::Call& entry = tally.calls.at(tally.calls_used);
  entry.key = call;
  std::string_view(public_name(call)).copy(entry.name.data(), entry.name.size() - 1);
  ++tally.calls_used;
  return entry;
}

}  // namespace

void Stopwatch::start(Tally& tally, const char* call) {
  if (std::exchange(is_timing(), true)) return;
  static std::array<Tally::Call*, 61> recent{};
  Tally::Call*& guess = recent[reinterpret_cast<std::uintptr_t>(call) % recent.size()];
  if (guess == nullptr || guess->key != call) guess = &entry_for(tally, call);
  Tally::Call& entry = *guess;
  clock_ = ++entry.count > frequent_count ? CLOCK_MONOTONIC_COARSE : CLOCK_MONOTONIC;
  entry.start(Tally::now(clock_));
  entry_ = &entry;
}

void Stopwatch::stop() {
  entry_->stop(Tally::now(clock_));
  is_timing() = false;
}

}  // namespace pms::api
