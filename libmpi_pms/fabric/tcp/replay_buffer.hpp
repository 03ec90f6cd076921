// The records of a stream that have not been acknowledged, and which of them are still to be sent.
#pragma once

#include <cstdint>
#include <deque>
#include <memory_resource>
#include <span>

namespace pms {

class ReplayBuffer {
 public:
  explicit ReplayBuffer(std::pmr::memory_resource& memory) : memory_(memory) {}
  ReplayBuffer(const ReplayBuffer&) = delete;
  ReplayBuffer& operator=(const ReplayBuffer&) = delete;
  ~ReplayBuffer();

  // Room for a record, which joins the stream with append().
  std::span<std::byte> allocate(std::size_t bytes);
  void append(std::span<std::byte> record);
  // The position of the next record.
  std::uint64_t end() const { return end_; }
  std::size_t kept_bytes() const { return end_ - start_; }
  // Frees the records that have been sent and lie before this position.
  void acknowledge(std::uint64_t position);

  // The next bytes to send: at most the rest of a record.
  std::span<const std::byte> unsent() const;
  std::size_t unsent_bytes() const { return end_ - sent_; }
  void advance(std::size_t bytes);
  // Sends again from this position. False unless a kept record starts there, or it is the end.
  bool rewind(std::uint64_t position);

 private:
  std::pmr::memory_resource& memory_;
  std::deque<std::span<std::byte>> records_;
  std::uint64_t start_ = 0, sent_ = 0, end_ = 0;
  std::size_t next_record_ = 0, next_byte_ = 0;  // Where `sent_` is.
};

}  // namespace pms
