// Times an entry point for pmsrun --report. Other jobs pay one predictable branch a call.
#pragma once

#include "job/tally.hpp"

namespace pms::api {

class Stopwatch {
 public:
  Stopwatch(Tally* tally, const char* call) {
    if (tally != nullptr) [[unlikely]]
      start(*tally, call);
  }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() {
    if (entry_ != nullptr) [[unlikely]]
      stop();
  }

 private:
  [[gnu::noinline]] void start(Tally& tally, const char* call);
  [[gnu::noinline]] void stop();

  Tally::Call* entry_ = nullptr;
  clockid_t clock_;
};

}  // namespace pms::api
