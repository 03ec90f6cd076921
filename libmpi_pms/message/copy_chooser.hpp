// Chooses how long messages are copied to one rank on this host, by timing the ways to do it.
//
// Which is fastest depends on the processor, on the distance between the two cores, and on whether
// the program rewrites its buffers. A virtual machine's cores also move. So now and then each
// method gets a trial of a few messages. An eager one costs the time of its two copies, and a
// rendezvous the time from its match to its end.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace pms {

enum class CopyMethod : std::uint8_t {
  usual,      // Into the link's memory by copy_bytes(), and out again.
  library,    // The same by memcpy, which may overwrite a line without fetching it.
  streaming,  // The same by stores that go past the caches.
  single,     // The receiver reads the sender's buffer.
};

// Nanoseconds for a MiB.
using CopyCost = std::uint64_t;

inline CopyCost cost_since(std::chrono::steady_clock::time_point start, std::size_t bytes) {
  const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
  return (static_cast<CopyCost>(time.count()) << 20) / std::max<std::size_t>(bytes, 1);
}

template <class Copy>
CopyCost cost_of(std::size_t bytes, Copy copy) {
  const auto start = std::chrono::steady_clock::now();
  copy();
  return cost_since(start, bytes);
}

class CopyChooser {
 public:
  // What is fastest also depends on whether the data stays in the cache, so each has a chooser.
  enum class Length : std::uint8_t { eager, cached, uncached };
  struct Choice {
    CopyMethod method = CopyMethod::usual;
    bool is_timed = false;
    Length length = Length::eager;
  };
  enum class Side : std::uint8_t { writer, reader };

  explicit CopyChooser(Length length);

  // For the next message.
  Choice next();
  // Of a timed copy.
  void note(CopyMethod method, Side side, CopyCost cost);

 private:
  // The numbers count messages.
  struct Plan {
    std::span<const CopyMethod> first_methods, methods;
    // The first messages of a trial find the link's memory as another method has left it.
    unsigned untimed;
    // The rests grow for as long as the same method wins.
    unsigned first_rest, shortest_rest;
  };

  static Plan plan_for(Length length);
  std::optional<CopyCost> cost(CopyMethod method);
  void decide();

  Length length_;
  Plan plan_;
  std::span<const CopyMethod> methods_;  // Of the next trial.
  CopyMethod chosen_ = CopyMethod::usual;
  unsigned rest_, messages_ = 0;                               // Since the rest began.
  std::array<std::array<std::vector<CopyCost>, 2>, 4> costs_;  // By method and side.
};

}  // namespace pms
