#include "observers/observers.hpp"

namespace pms {
namespace {

class Profiler final : public Observer {
 public:
  explicit Profiler(Profile& profile) : profile_(profile) { profile.began = Profile::now(); }
  ~Profiler() override { profile_.ended = Profile::now(); }

  // A call from inside another, as from a callback, counts for the outer one.
  [[gnu::hot]] void on_call(const char* name, bool is_resumed) override {
    Timing& timing = own_timing();
    if (timing.depth++ != 0) return;
    Profile::Call*& guess = recent_[reinterpret_cast<std::uintptr_t>(name) % recent_.size()];
    if (guess == nullptr || guess->key != name) guess = &entry_for(name);
    if (!is_resumed) ++guess->count;
    timing.entry = guess;
    timing.clock = guess->count > frequent_count ? CLOCK_MONOTONIC_COARSE : CLOCK_MONOTONIC;
    guess->start(Profile::now(timing.clock));
  }

  [[gnu::hot]] void on_return() override {
    if (Timing& timing = own_timing(); --timing.depth == 0)
      timing.entry->stop(Profile::now(timing.clock));
  }

  void on_reorder() override { profile_.reordered = true; }

  [[gnu::hot]] void on_send(const Send& send) override {
    if (send.part_of == Send::Whole::window_access) return;
    const bool is_programs = send.comm_label != nullptr || send.part_of == Send::Whole::partitioned;
    profile_.count_send(index(send.to), send.buffer.bytes(),
                        is_programs ? &Loads::program : &Loads::collective);
  }

  void on_access(WorldRank target, std::size_t written, std::size_t read) override {
    if (written != 0) profile_.count_send(index(target), written, &Loads::written);
    if (read != 0) profile_.count_send(index(target), read, &Loads::read);
  }

 private:
  // Reading the exact clock would slow a call that is frequent. Such a call reads the clock that
  // moves only at the kernel's tick, which samples it without bias.
  static constexpr std::int64_t frequent_count = 1024;

  struct Timing {
    int depth;
    clockid_t clock;
    Profile::Call* entry;
  };

  // Thread-local storage costs a call, which most programs are spared.
  Timing& own_timing() {
    thread_local Timing of_other_thread{};
    return this_thread() == first_thread_ ? of_first_thread_ : of_other_thread;
  }

  Profile::Call& entry_for(const char* name) {
    for (Profile::Call& entry : std::span(profile_.calls).first(profile_.calls_used)) {
      if (entry.key == name) return entry;
    }
    Profile::Call& entry = profile_.calls.at(profile_.calls_used);
    entry.key = name;
    // Entry points have their profiling names.
    std::string_view(name + 1).copy(entry.name.data(), entry.name.size() - 1);
    ++profile_.calls_used;
    return entry;
  }

  Profile& profile_;
  const void* first_thread_ = this_thread();
  Timing of_first_thread_{};
  std::array<Profile::Call*, 61> recent_{};
};

}  // namespace

std::unique_ptr<Observer> make_profiler(Profile& profile) {
  return std::make_unique<Profiler>(profile);
}

}  // namespace pms
