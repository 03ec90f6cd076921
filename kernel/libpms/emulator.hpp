// A model of all the cards and cables of a mesh, in memory that the nodes' processes share.
//
// On the machine, a send line that meets the neighbour's receive line interrupts both nodes, and
// their handlers move the packet. Here the process that raised the second line moves it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

#include "base/shared_memory.hpp"
#include "libpms/card.hpp"

namespace pms {

class Emulator {
 public:
  using Clock = std::chrono::steady_clock;

  // A packet holds its cable for the latency and for the time of its bytes. Zero means no cost.
  struct Throttle {
    std::chrono::nanoseconds latency{};
    std::uint32_t kilobytes_per_second = 0;

    bool is_on() const { return latency.count() != 0 || kilobytes_per_second != 0; }
  };

  struct alignas(line_pair) CardState {
    // The state indicator lines, a bit a direction. A raised send line means that the write buffer
    // is full and a raised receive line that a read buffer is empty. The card's owner raises them
    // and the cable lowers them, which hands the buffer to the other.
    std::atomic<CardEvents> send_lines;
    std::atomic<CardEvents> receive_lines;
    std::atomic<CardEvents> failures;
    std::array<std::atomic<int>, directions.size()> errors;  // Set before the failure shows.
    std::array<std::atomic<std::uint64_t>, directions.size()> repeats;
    std::uint16_t write_words;
    std::array<std::uint16_t, directions.size()> read_words;
    // A throttled packet is copied at once, and both drivers hide that until these times.
    std::atomic<Clock::time_point> sent_at;
    std::array<std::atomic<Clock::time_point>, directions.size()> received_at;
    Doorbell interrupt;
  };

  struct Buffers {
    using Words = std::array<std::uint16_t, packet_bytes / word_bytes>;
    Words write;
    std::array<Words, directions.size()> read;
  };

  struct Transfer {
    Node sender;
    Direction direction;
    bool contested;  // The other end had a packet ready too.
    std::uint16_t repeats;
    std::uint16_t words;
  };

  Emulator(int file, const Mesh& mesh);

  // For the transfers that this process makes.
  void throttle(Throttle limits) { throttle_ = limits; }
  bool is_throttled() const { return throttle_.is_on(); }

  CardState& card(Node node) const { return cards_[index(node)]; }
  Buffers& buffers(Node node) const { return buffers_[index(node)]; }

  // Moves whatever can move on a cable. Call it after raising a line.
  void serve(Node node, Direction direction);
  // After lowering a line: waits for a transfer that had already begun.
  void await_quiet(Node node, Direction direction) const;

  // Nothing crosses a cable while it is held.
  void hold(Node node, Direction direction, bool held);
  // A cable that is pulled out fails at both ends at once, and again whenever either writes to it.
  void unplug(Node node, Direction direction, bool unplugged);
  bool is_plugged(Node node, Direction direction) const {
    return cable({node, direction}).is_plugged();
  }
  // Pulls each cable out for `brief_cut` after n packets on it, but not within twice that time of
  // its last cut; 0 turns that off.
  void unplug_one_in(unsigned packets) { shared_->unplug_one_in = packets; }
  static constexpr std::chrono::milliseconds brief_cut{50};
  // Flips a bit in every n-th attempt on each cable; 0 turns that off.
  void corrupt_one_in(unsigned attempts) { shared_->corrupt_one_in = attempts; }
  // The latest transfers, oldest first. Read it while no packet is moving.
  std::vector<Transfer> trace() const;

 private:
  struct End {
    Node node;
    Direction direction;
  };

  struct alignas(line_pair) Cable {
    bool is_plugged() const;
    void unplug_if_due(unsigned period);

    std::atomic<std::uint32_t> requests;  // Whoever lifts this from zero has the cable.
    std::atomic<bool> held;
    std::atomic<Clock::time_point> unplugged_until;
    std::uint64_t attempts, packets;
    Clock::time_point free_at;
  };

  struct alignas(line_pair) Shared {
    std::atomic<unsigned> corrupt_one_in, unplug_one_in;
    std::atomic<std::uint64_t> transfers;
    std::array<Transfer, 1024> trace;
  };

  static std::size_t cables_offset(const Mesh& mesh);
  static std::size_t buffers_offset(const Mesh& mesh);
  End far_end(End end) const;
  Cable& cable(End end) const;
  bool matched(End sender) const;
  void fail_at(End end, int error) const;
  void transfer(End sender, bool contested);
  Clock::time_point occupy(Cable& cable, std::size_t bytes, int attempts) const;
  bool attempt(Cable& cable, std::span<const std::uint16_t> words, std::uint16_t* destination);

  Mesh mesh_;
  Throttle throttle_;
  SharedMemory memory_;
  Shared* shared_;
  CardState* cards_;
  Cable* cables_;
  Buffers* buffers_;
};

}  // namespace pms
