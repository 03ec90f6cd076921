#include "api/call_timer.hpp"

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
  return GlobalLock::is_enabled() ? of_this_thread : of_the_process;
}

Profile::Call& entry_for(Profile& profile, const char* call) {
  for (Profile::Call& entry : std::span(profile.calls).first(profile.calls_used)) {
    if (entry.key == call) return entry;
  }
  Profile::Call& entry = profile.calls.at(profile.calls_used);
  entry.key = call;
  std::string_view(public_name(call)).copy(entry.name.data(), entry.name.size() - 1);
  ++profile.calls_used;
  return entry;
}

}  // namespace

void CallTimer::start(Profile& profile, const char* call) {
  if (std::exchange(is_timing(), true)) return;
  static std::array<Profile::Call*, 61> recent{};
  Profile::Call*& guess = recent[reinterpret_cast<std::uintptr_t>(call) % recent.size()];
  if (guess == nullptr || guess->key != call) guess = &entry_for(profile, call);
  Profile::Call& entry = *guess;
  clock_ = ++entry.count > frequent_count ? CLOCK_MONOTONIC_COARSE : CLOCK_MONOTONIC;
  entry.start(Profile::now(clock_));
  entry_ = &entry;
}

void CallTimer::stop() {
  entry_->stop(Profile::now(clock_));
  is_timing() = false;
}

}  // namespace pms::api
