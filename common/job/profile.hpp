// What one rank has sent, and how long it has spent in each call, for pmsrun --report.
//
// The profile lies in the process table, which the launcher maps too. So the launcher can read it
// even after the rank has been killed. A profile that is all zeros is a valid empty one.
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
    written += other.written;
    read += other.read;
    return *this;
  }
  Load window() const { return Load(written) += read; }
  // Those whose path the program has chosen.
  std::uint64_t own_bytes() const { return program.bytes + window().bytes; }
  Load total() const { return (window() += program) += collective; }

  Load program;     // Its own sends.
  Load collective;  // What the library sends on its behalf.
  // What its one-sided calls move to and from windows. A rank's profile has `read` under the
  // target, and the report turns that round.
  Load written, read;
};

struct Profile {
  // A histogram of message sizes. Entry 0 counts empty messages, and entry k those from 2^(k-1)
  // bytes to just below 2^k.
  using Sizes = std::array<Loads, 65>;

  // The time that a rank has spent in one MPI function.
  //
  // A rank may be killed at any moment, also between two stores. So one word holds both the time
  // and the number of calls that are in progress. Its low byte counts those calls. The bits above
  // hold the sum of all end times less the sum of all start times.
  class Call {
   public:
    void start(std::int64_t time) { balance_ += 1 - scaled(time); }
    void stop(std::int64_t time) { balance_ += scaled(time) - 1; }
    std::uint8_t open() const { return static_cast<std::uint8_t>(balance_); }
    // Calls that are still open count until `time`.
    std::int64_t nanoseconds(std::int64_t time) const {
      return static_cast<std::int64_t>(balance_ + open() * scaled(time)) >> 8;
    }

    const char* key;  // The address of the function's name in the rank, for a quick look-up.
    std::array<char, 40> name;
    std::int64_t count;

   private:
    static std::uint64_t scaled(std::int64_t time) { return static_cast<std::uint64_t>(time) << 8; }

    std::uint64_t balance_;
  };

  static std::uint64_t least_size(std::size_t digits) {
    return digits == 0 ? 0 : 1UL << (digits - 1);
  }
  static std::size_t bytes_for(int ranks) { return sizeof(Profile) + ranks * sizeof(Loads); }
  static std::int64_t now(clockid_t clock = CLOCK_MONOTONIC) {
    timespec time{};
    clock_gettime(clock, &time);
    return time.tv_sec * 1'000'000'000 + time.tv_nsec;
  }

  // What has been sent to each world rank. The array follows this struct in memory.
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
