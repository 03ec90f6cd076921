#include "collective/shm_broadcast.hpp"

namespace pms {
namespace {

// The readers start on one piece while the root writes the next.
constexpr std::size_t longest_piece = 64 * 1024UL;
constexpr std::size_t word = sizeof(std::uint64_t);

}  // namespace

std::span<std::byte> ShmBroadcast::next_piece(std::size_t wanted) const {
  const auto rest = std::span(ring_).subspan(position_ % ring_.size());
  return rest.first(std::min({wanted, longest_piece, rest.size()}));
}

void ShmBroadcast::post(const Buffer& buffer) {
  const std::uint64_t length = buffer.bytes();
  write({&length, word});
  write(buffer);
  publish();
}

void ShmBroadcast::write(const Buffer& buffer) {
  for (std::size_t done = 0; done < buffer.bytes();) {
    if (done != 0) publish();
    const std::span<std::byte> piece = next_piece(buffer.bytes() - done);
    const Position end = position_ + round_up(piece.size(), word);
    if (!has_room_until(end)) {
      segment_.blocked_writer = comm_.rank() + 1;
      comm_.messenger().wait_until([&] { return has_room_until(end); },
                                   {.ranks = comm_.group().members()});
      segment_.blocked_writer = 0;
    }
    buffer.pack(done, piece);
    done += piece.size();
    position_ = end;
  }
}

// `posted`, `blocked_writer` and the read positions are all sequentially consistent, as Doorbell
// asks.
void ShmBroadcast::publish() const {
  read_position(comm_.rank()) = position_;
  segment_.posted = position_;
  for (int member = 0; member < comm_.size(); ++member) pool_.wake(comm_.group()[member]);
}

bool ShmBroadcast::has_room_until(Position end) {
  if (end <= read_by_all_ + ring_.size()) return true;
  Position least = position_;
  for (int member = 0; member < comm_.size(); ++member) {
    least = std::min(least, read_position(member).load());
    if (end > least + ring_.size()) return false;
  }
  read_by_all_ = least;
  return true;
}

std::size_t ShmBroadcast::read(const Buffer& buffer, int root) {
  std::uint64_t length = 0;
  take({&length, word}, word, root);
  take(buffer, length, root);
  return length;
}

void ShmBroadcast::take(const Buffer& buffer, std::size_t bytes, int root) {
  for (std::size_t done = 0; done < bytes;) {
    comm_.messenger().wait_until([this] { return segment_.posted != position_; },
                                 {.ranks = comm_.group().members().subspan(root, 1)});
    const auto piece = next_piece(std::min<std::size_t>(bytes - done, segment_.posted - position_));
    if (done < buffer.bytes())
      buffer.unpack(done, piece.first(std::min(piece.size(), buffer.bytes() - done)));
    done += piece.size();
    position_ += round_up(piece.size(), word);
    read_position(comm_.rank()) = position_;
    if (const int writer = segment_.blocked_writer - 1; writer >= 0)
      pool_.wake(comm_.group()[writer]);
  }
}

}  // namespace pms
