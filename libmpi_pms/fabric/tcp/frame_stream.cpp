#include "tcp/frame_stream.hpp"

#include <cstring>

#include "base/error.hpp"

namespace pms {

std::span<std::byte> FrameReader::room() {
  if (!bytes_) bytes_ = std::make_unique_for_overwrite<std::byte[]>(capacity);
  if (start_ == end_ || start_ + longest_frame > capacity) {
    std::memmove(bytes_.get(), bytes_.get() + start_, end_ - start_);
    end_ -= std::exchange(start_, 0);
  }
  return {bytes_.get() + end_, capacity - end_};
}

bool FrameReader::peek(Frame& frame) {
  StreamPrefix prefix;
  if (ended_ || end_ - start_ < sizeof prefix) return false;
  std::memcpy(&prefix, bytes_.get() + start_, sizeof prefix);
  ended_ = prefix.kind == StreamPrefix::Kind::goodbye;
  if (ended_) return false;
  if (prefix.kind != StreamPrefix::Kind::frame ||
      prefix.payload_bytes > StreamPrefix::most_payload) {
    fail(ErrorClass::other, "a frame of kind {} and {} bytes is not MPI traffic",
         static_cast<std::uint32_t>(prefix.kind), prefix.payload_bytes);
  }
  shown_ = sizeof prefix + prefix.payload_bytes;
  if (end_ - start_ < shown_) return false;
  frame.header = prefix.header;
  frame.payload = {bytes_.get() + start_ + sizeof prefix, prefix.payload_bytes};
  return true;
}

}  // namespace pms
