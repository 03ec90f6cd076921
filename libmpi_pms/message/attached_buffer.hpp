// The memory that a program lends for buffered sends.
#pragma once

#include <deque>
#include <memory>

#include "message/messenger.hpp"

namespace pms {

class AttachedBuffer {
 public:
  explicit AttachedBuffer(Messenger& messenger) : messenger_(messenger) {}

  using Sends = std::deque<std::shared_ptr<Send>>;

  void attach(std::span<std::byte> memory);
  // Each message then gets memory of its own.
  void attach_automatic();
  bool is_automatic() const { return is_automatic_; }
  // Both wait until its messages have left.
  void flush();
  std::span<std::byte> detach();
  // Those that may not have left yet.
  const Sends& sends() const { return sends_; }

  // Starts and returns a copy of `original`, which is never started. Throws if there is no room,
  // unless the message `may_overflow` into memory of its own.
  std::shared_ptr<Send> send(const Send& original, bool may_overflow = false);

 private:
  std::byte* find_room(std::size_t bytes);
  void forget_sent();

  Messenger& messenger_;
  std::span<std::byte> memory_;
  bool is_automatic_ = false;
  // Oldest first; their data lies in memory_ as in a ring.
  Sends sends_;
  Sends overflow_;
};

}  // namespace pms
