#include "tcp/replay_buffer.hpp"

namespace pms {

ReplayBuffer::~ReplayBuffer() {
  for (const std::span<std::byte> record : records_)
    memory_.deallocate(record.data(), record.size());
}

std::span<std::byte> ReplayBuffer::allocate(std::size_t bytes) {
  return {static_cast<std::byte*>(memory_.allocate(bytes)), bytes};
}

void ReplayBuffer::append(std::span<std::byte> record) {
  records_.push_back(record);
  end_ += record.size();
}

void ReplayBuffer::acknowledge(std::uint64_t position) {
  for (; next_record_ != 0 && start_ + records_.front().size() <= position; --next_record_) {
    start_ += records_.front().size();
    memory_.deallocate(records_.front().data(), records_.front().size());
    records_.pop_front();
  }
}

std::span<const std::byte> ReplayBuffer::unsent() const {
  if (sent_ == end_) return {};
  return records_[next_record_].subspan(next_byte_);
}

void ReplayBuffer::advance(std::size_t bytes) {
  sent_ += bytes;
  next_byte_ += bytes;
  if (bytes == 0 || next_byte_ < records_[next_record_].size()) return;
  ++next_record_;
  next_byte_ = 0;
}

bool ReplayBuffer::rewind(std::uint64_t position) {
  std::uint64_t at = start_;
  std::size_t record = 0;
  while (at < position && record < records_.size()) at += records_[record++].size();
  if (at != position) return false;
  sent_ = position;
  next_record_ = record;
  next_byte_ = 0;
  return true;
}

}  // namespace pms
