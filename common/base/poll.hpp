// One round of waiting for descriptors: add them, wait, and ask which are ready.
#pragma once

#include <poll.h>

#include <algorithm>
#include <chrono>
#include <vector>

#include "base/descriptor.hpp"

namespace pms {

class Poll {
 public:
  // A closed descriptor is passed over.
  void add(int descriptor, int events = POLLIN) {
    if (descriptor >= 0) watched_.push_back({descriptor, static_cast<short>(events), 0});
  }
  void add(const Descriptor& descriptor, int events = POLLIN) { add(descriptor.get(), events); }
  void wake_within(std::chrono::milliseconds limit) {
    if (limit_ < 0 || limit.count() < limit_) limit_ = static_cast<int>(limit.count());
  }

  void wait() {
    poll(watched_.data(), watched_.size(), limit_);
    for (const pollfd& entry : watched_) {
      if (entry.revents != 0) ready_.push_back(entry.fd);
    }
    std::sort(ready_.begin(), ready_.end());
  }

  // A hint only: the number may have been closed and reused since, so the caller must not block.
  bool is_ready(int descriptor) const {
    return std::binary_search(ready_.begin(), ready_.end(), descriptor);
  }
  bool is_ready(const Descriptor& descriptor) const { return is_ready(descriptor.get()); }

 private:
  std::vector<pollfd> watched_;
  std::vector<int> ready_;
  int limit_ = -1;
};

}  // namespace pms
