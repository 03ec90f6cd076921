#include "net/record.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "net/checksum.hpp"

namespace pms {

RecordSeal::RecordSeal(const Secret& key, bool encrypts) : key_(key), encrypts_(encrypts) {
  // XXH3 does not hide its seed, which therefore must tell nothing of the key.
  std::memcpy(&seed_, key.sign("checksum", encrypts).data(), sizeof seed_);
}

std::uint32_t RecordSeal::length_check(std::uint32_t bytes, std::uint64_t position) const {
  return static_cast<std::uint32_t>(xxh3(bytes_of(bytes), seed_ + position));
}

Tag RecordSeal::checksum(std::span<const std::byte> body, std::uint64_t position) const {
  return std::bit_cast<Tag>(std::array{xxh3(body, seed_ + position), position});
}

void RecordSeal::seal(std::span<std::byte> record, std::uint64_t position) const {
  const std::span<std::byte> body = record.subspan(sizeof(RecordHeader));
  const auto bytes = static_cast<std::uint32_t>(body.size());
  RecordHeader header{bytes, length_check(bytes, position)};
  if (encrypts_) {
    key_.encrypt(body, position, header.tag);
  } else {
    header.tag = checksum(body, position);
  }
  std::memcpy(record.data(), &header, sizeof header);
}

bool RecordSeal::has_right_length(const RecordHeader& header, std::uint64_t position) const {
  return header.body_bytes <= RecordHeader::longest_body &&
         header.length_check == length_check(header.body_bytes, position);
}

bool RecordSeal::open(const RecordHeader& header, std::span<std::byte> body,
                      std::uint64_t position) const {
  return encrypts_ ? key_.decrypt(body, position, header.tag)
                   : header.tag == checksum(body, position);
}

RecordHeader RecordReader::header_at(std::size_t offset) const {
  RecordHeader header;
  std::memcpy(&header, bytes_.get() + offset, sizeof header);
  return header;
}

std::span<std::byte> RecordReader::room() {
  if (!bytes_) bytes_ = std::make_unique_for_overwrite<std::byte[]>(capacity);
  if (start_ == end_ || start_ + longest_record > capacity) {
    std::memmove(bytes_.get(), bytes_.get() + start_, end_ - start_);
    checked_ -= start_;
    end_ -= std::exchange(start_, 0);
  }
  return {bytes_.get() + end_, capacity - end_};
}

bool RecordReader::filled(std::size_t bytes) {
  end_ += bytes;
  while (end_ - checked_ >= sizeof(RecordHeader)) {
    const RecordHeader header = header_at(checked_);
    if (!seal_.has_right_length(header, position_)) return false;
    const std::size_t whole = sizeof header + header.body_bytes;
    if (end_ - checked_ < whole) break;
    if (!seal_.open(header, {bytes_.get() + checked_ + sizeof header, header.body_bytes},
                    position_))
      return false;
    checked_ += whole;
    position_ += whole;
  }
  return true;
}

std::uint64_t RecordReader::resume() {
  end_ = checked_;
  return position_;
}

std::optional<std::span<const std::byte>> RecordReader::peek() {
  if (start_ == checked_) return std::nullopt;
  const std::size_t bytes = header_at(start_).body_bytes;
  shown_ = sizeof(RecordHeader) + bytes;
  return std::span(bytes_.get() + start_ + sizeof(RecordHeader), bytes);
}

}  // namespace pms
