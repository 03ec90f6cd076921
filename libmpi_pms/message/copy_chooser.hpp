// Chooses how long messages are copied to one rank on this host, by timing the ways to do it.
//
// Which is fastest depends on the processor, on the distance between the two cores, and on whether
// the program rewrites its buffers. A virtual machine's cores also move. So now and then each
// method gets a trial of a few messages, in which the sender and the receiver both time their
// copies.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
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

template <class Copy>
CopyCost cost_of(std::size_t bytes, Copy copy) {
  const auto start = std::chrono::steady_clock::now();
  copy();
  const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
  return (static_cast<CopyCost>(time.count()) << 20) / bytes;
}

class CopyChooser {
 public:
  struct Choice {
    CopyMethod method = CopyMethod::usual;
    bool is_timed = false;
  };
  enum class Side : std::uint8_t { writer, reader };

  // It tries the methods up to `last`. A trial begins with messages that are not timed, since they
  // find the link's memory as another method has left it.
  CopyChooser(CopyMethod last, unsigned untimed_messages)
      : methods_(static_cast<unsigned>(last) + 1), untimed_messages_(untimed_messages) {}

  // For the next message.
  Choice next();
  // Of a timed copy.
  void note(CopyMethod method, Side side, CopyCost cost);

 private:
  // In messages. The rests grow for as long as the same method wins.
  static constexpr unsigned shortest_rest = 256, longest_rest = 8192;

  std::optional<CopyCost> cost(CopyMethod method);
  void decide();

  unsigned methods_, untimed_messages_;
  CopyMethod chosen_ = CopyMethod::usual;
  unsigned rest_ = shortest_rest, messages_ = 0;               // Since the rest began.
  std::array<std::array<std::vector<CopyCost>, 2>, 4> costs_;  // By method and side.
};

}  // namespace pms
