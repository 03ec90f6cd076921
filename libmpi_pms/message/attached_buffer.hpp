// The memory that a program lends for buffered sends.
#pragma once

#include <deque>
#include <memory>

#include "message/messenger.hpp"

namespace pms {

class AttachedBuffer {
 public:
  explicit AttachedBuffer(Messenger& messenger) : messenger_(messenger) {}

  void attach(std::span<std::byte> memory);
  // Waits until its messages have left.
  std::span<std::byte> detach();

  // Starts and returns a copy of `original`, which is never started. Throws if there is no room.
  std::shared_ptr<Send> send(const Send& original);

 private:
  std::byte* find_room(std::size_t bytes);
  void forget_sent();

  Messenger& messenger_;
  std::span<std::byte> memory_;
  // Oldest first; their data lies in memory_ as in a ring.
  std::deque<std::shared_ptr<Send>> sends_;
};

}  // namespace pms
