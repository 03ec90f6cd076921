// A card behind the kernel driver's six devices.
#pragma once

#include <poll.h>

#include "base/thread.hpp"
#include "libpms/card.hpp"

namespace pms {

class DeviceCard final : public Card {
 public:
  explicit DeviceCard(const Job& job);
  static std::string path(int card, Direction direction);

  CardEvents events() const override;
  void wait(CardEvents wanted, Timeout timeout) override;
  void interrupt() override;
  CableState cable_state(Direction direction) const override;
  bool reset(Direction direction) override;
  void shorten_timeout(std::chrono::milliseconds limit) override;

 private:
  // The devices, then `interruptions_`.
  using Watched = std::array<pollfd, directions.size() + 1>;

  std::optional<bool> try_write(Direction to, std::span<const std::byte> packet) override;
  std::optional<std::size_t> try_read(Direction from, std::span<std::byte> into) override;
  Watched watch(CardEvents wanted) const;

  std::array<Descriptor, directions.size()> devices_;
  EventFd interruptions_;
};

}  // namespace pms
