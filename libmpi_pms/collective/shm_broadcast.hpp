// Broadcasts among ranks that share memory, with no messages.
//
// Each root in turn appends a length and its data to one ring, which all the others read. So the
// root writes once, however many read, and every broadcast passes through the same few pages.
#pragma once

#include "collective/shm_reduction.hpp"

namespace pms {

class ShmBroadcast {
 public:
  static std::unique_ptr<ShmBroadcast> in(const ShmReduction& slots);
  ShmBroadcast(const Arena& arena, BroadcastRing& ring) : arena_(arena), ring_(ring) {}

  // The root posts. It waits only while the ring is full.
  void post(const Buffer& buffer);
  // Returns the root's length. What does not fit is dropped. `root` counts the arena's members.
  std::size_t read(const Buffer& buffer, int root);

 private:
  // Counts the bytes that have passed through the ring. It moves in whole words, so the end of the
  // ring never cuts a length.
  using Position = std::uint64_t;

  std::atomic<Position>& read_position(int member) const {
    return arena_.slot(member, 0).read_position;
  }
  std::span<std::byte> next_piece(std::size_t wanted) const;
  void write(const Buffer& buffer);
  void publish() const;
  bool has_room_until(Position end);
  void take(const Buffer& buffer, std::size_t bytes, int root);

  const Arena& arena_;
  BroadcastRing& ring_;
  std::size_t longest_piece_ = round_up(collective_choices().ring_piece(), sizeof(Position));
  Position position_ = 0;
  Position read_by_all_ = 0;  // As last seen.
};

}  // namespace pms
