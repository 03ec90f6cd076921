// The driver's part of the emulator: one node's buffers, between its program and its cables.
#pragma once

#include "libpms/emulator.hpp"

namespace pms {

class EmulatedCard final : public Card {
 public:
  // Clears the buffers and raises the receive lines. PMS_EMU_CORRUPT=N in the environment damages
  // every N-th packet on each cable, and PMS_EMU_UNPLUG=N pulls the cable out for a moment after
  // it. pmsrun passes --bandwidth and --latency the same way.
  explicit EmulatedCard(const Job& job);
  ~EmulatedCard() override;

  CardEvents events() const override;
  void wait(CardEvents wanted, Timeout timeout) override;
  void interrupt() override;
  CableState cable_state(Direction direction) const override;
  bool reset(Direction direction) override;

 private:
  std::optional<bool> try_write(Direction to, std::span<const std::byte> packet) override;
  std::optional<std::size_t> try_read(Direction from, std::span<std::byte> into) override;
  void raise_receive_line(Direction from);

  // What a throttled cable is still carrying: the events that it holds back, and the first's time.
  struct Delay {
    CardEvents events = 0;
    std::optional<Emulator::Clock::time_point> until;
  };
  Delay delay() const;

  Emulator emulator_;
  Emulator::CardState& state_;
  std::array<std::size_t, directions.size()> bytes_read_{};
  std::atomic<bool> interrupted_{false};
};

}  // namespace pms
