// Frames as a stream of bytes: a prefix, then the payload.
#pragma once

#include <memory>

#include "fabric/link.hpp"

namespace pms {

struct StreamPrefix {
  static constexpr std::size_t most_payload = 128 * 1024UL;
  enum class Kind : std::uint32_t { frame = 1, goodbye };

  Kind kind = Kind::frame;
  std::uint32_t payload_bytes = 0;
  FrameHeader header{};
};

// Cuts what arrives on one connection into frames.
class FrameReader {
 public:
  // Where more of the stream may be put. It is not empty unless a frame is ready.
  std::span<std::byte> room();
  void filled(std::size_t bytes) { end_ += bytes; }

  // Shows the next whole frame until consume(). Throws if the stream holds anything else.
  bool peek(Frame& frame);
  void consume() { start_ += shown_; }
  // The other end has said that nothing more will come.
  bool has_ended() const { return ended_; }

 private:
  static constexpr std::size_t longest_frame = sizeof(StreamPrefix) + StreamPrefix::most_payload;
  static constexpr std::size_t capacity = 2 * longest_frame;

  std::unique_ptr<std::byte[]> bytes_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::size_t shown_ = 0;
  bool ended_ = false;
};

}  // namespace pms
