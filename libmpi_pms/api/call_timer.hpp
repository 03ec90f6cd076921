// Times an entry point for pmsrun --report. Other jobs pay one predictable branch a call.
#pragma once

#include "job/profile.hpp"

namespace pms::api {

class CallTimer {
 public:
  CallTimer(Profile* profile, const char* call) {
    if (profile != nullptr) [[unlikely]]
      start(*profile, call);
  }
  CallTimer(const CallTimer&) = delete;
  CallTimer& operator=(const CallTimer&) = delete;
  ~CallTimer() {
    if (entry_ != nullptr) [[unlikely]]
      stop();
  }

 private:
  [[gnu::noinline]] void start(Profile& profile, const char* call);
  [[gnu::noinline]] void stop();

  Profile::Call* entry_ = nullptr;
  clockid_t clock_;
};

}  // namespace pms::api
