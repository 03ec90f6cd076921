// What one rank has sent, and its time in each call, for pmsrun --report. It lies in the roster, so
// it outlasts a rank that fails. All zeros is its first state.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <ctime>

namespace pms {

struct Load {
  Load& operator+=(const Load& other) {
    messages += other.messages;
    bytes += other.bytes;
    return *this;
  }

  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

struct Loads {
  Loads& operator+=(const Loads& other) {
    program += other.program;
    collective += other.collective;
    return *this;
  }
  Load total() const { return Load(program) += collective; }

  Load program;     // Its own sends.
  Load collective;  // What the library sends on its behalf.
};

struct Tally {
  // Class k has the sizes with k binary digits.
  using Sizes = std::array<Loads, 65>;

  class Call {
   public:
    void start(std::int64_t time) { balance_ += 1 - scaled(time); }
    void stop(std::int64_t time) { balance_ += scaled(time) - 1; }
    std::uint8_t open() const { return static_cast<std::uint8_t>(balance_); }
    // Calls that are still open count until `time`.
    std::int64_t nanoseconds(std::int64_t time) const {
      return static_cast<std::int64_t>(balance_ + open() * scaled(time)) >> 8;
    }

    const char* key;  // In the rank's own memory.
    std::array<char, 40> name;
    std::int64_t count;

   private:
    static std::uint64_t scaled(std::int64_t time) { return static_cast<std::uint64_t>(time) << 8; }

    // The ends less the starts, above a byte that counts the open calls. One word is whole
    // whenever the rank is killed.
    std::uint64_t balance_;
  };

  static std::uint64_t least_size(std::size_t digits) {
    return digits == 0 ? 0 : 1UL << (digits - 1);
  }
  static std::size_t bytes_for(int ranks) { return sizeof(Tally) + ranks * sizeof(Loads); }
  static std::int64_t now(clockid_t clock = CLOCK_MONOTONIC) {
    timespec time{};
    clock_gettime(clock, &time);
    return time.tv_sec * 1'000'000'000 + time.tv_nsec;
  }

  // By world rank. They follow this header.
  Loads* sent_to() { return reinterpret_cast<Loads*>(this + 1); }

  void count_send(int to, std::size_t bytes, Load Loads::* kind) {
    sent_to()[to].*kind += {1, bytes};
    sizes[std::bit_width(bytes)].*kind += {1, bytes};
  }

  std::int64_t began, ended;
  bool reordered;  // The program has let the library number a grid.
  Sizes sizes;
  // In order of first use, so that a program touches few pages. MPI has fewer than this.
  std::size_t calls_used;
  std::array<Call, 512> calls;
};

}  // namespace pms
