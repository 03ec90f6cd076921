// A stream of bytes as records, each with a check of its own.
//
// A check covers the record's position in the stream, so a record that is lost, repeated or from
// another stream fails it like one that is damaged. The length has a separate check, or else a
// damaged one would have the reader wait for bytes that never come.
#pragma once

#include <memory>
#include <optional>

#include "net/crypto.hpp"

namespace pms {

struct RecordHeader {
  static constexpr std::size_t longest_body = 128 * 1024UL;

  std::uint32_t body_bytes = 0;
  std::uint32_t length_check = 0;
  Tag tag{};
};

// Makes and tests the checks of one stream. Each stream needs a key of its own.
class RecordSeal {
 public:
  // Without encryption the check is XXH3, which finds accidents but not forgeries.
  RecordSeal(const Secret& key, bool encrypts);

  // `record` is room for a header, and then the body.
  void seal(std::span<std::byte> record, std::uint64_t position) const;
  bool has_right_length(const RecordHeader& header, std::uint64_t position) const;
  // Decrypts the body in place.
  bool open(const RecordHeader& header, std::span<std::byte> body, std::uint64_t position) const;

 private:
  std::uint32_t length_check(std::uint32_t bytes, std::uint64_t position) const;
  Tag checksum(std::span<const std::byte> body, std::uint64_t position) const;

  Secret key_;
  std::uint64_t seed_ = 0;
  bool encrypts_;
};

class RecordReader {
 public:
  explicit RecordReader(const RecordSeal& seal) : seal_(seal) {}

  // Where more of the stream may be put. It is not empty unless a record is ready. Ends a peek().
  std::span<std::byte> room();
  // False if a record has failed its check. The stream must then resume().
  [[nodiscard]] bool filled(std::size_t bytes);
  // Forgets what follows the last good record, and returns the position from which the stream must
  // come again. A record that is on show stays so.
  std::uint64_t resume();
  std::uint64_t position() const { return position_; }

  // Shows the body of the next good record, until consume().
  std::optional<std::span<const std::byte>> peek();
  void consume() { start_ += shown_; }

 private:
  static constexpr std::size_t longest_record = sizeof(RecordHeader) + RecordHeader::longest_body;
  static constexpr std::size_t capacity = 2 * longest_record;

  RecordHeader header_at(std::size_t offset) const;

  RecordSeal seal_;
  std::unique_ptr<std::byte[]> bytes_;
  // Good records lie from the start to `checked_`, which is at `position_` in the stream.
  std::size_t start_ = 0, checked_ = 0, end_ = 0;
  std::uint64_t position_ = 0;
  std::size_t shown_ = 0;
};

}  // namespace pms
