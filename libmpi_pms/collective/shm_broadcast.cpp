#include "collective/shm_broadcast.hpp"

namespace pms {
namespace {

constexpr std::size_t word = sizeof(std::uint64_t);

}  // namespace

std::unique_ptr<ShmBroadcast> ShmBroadcast::in(const ShmReduction& slots) {
  std::byte* ring = slots.arena().part(ArenaPool::Part::ring, sizeof(BroadcastRing));
  if (ring == nullptr) return nullptr;
  return std::make_unique<ShmBroadcast>(slots.arena(), *reinterpret_cast<BroadcastRing*>(ring));
}

std::span<std::byte> ShmBroadcast::next_piece(std::size_t wanted) const {
  const auto rest = std::span(ring_).subspan(position_ % ring_.size());
  return rest.first(std::min({wanted, longest_piece_, rest.size()}));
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
      arena_.header().blocked_writer = arena_.rank() + 1;
      arena_.messenger().wait_until([&] { return has_room_until(end); },
                                    {.ranks = arena_.members()});
      arena_.header().blocked_writer = 0;
    }
    buffer.pack(done, piece);
    done += piece.size();
    position_ = end;
  }
}

// `posted`, `blocked_writer` and the read positions are all sequentially consistent, as Doorbell
// asks.
void ShmBroadcast::publish() const {
  read_position(arena_.rank()) = position_;
  arena_.header().posted = position_;
  arena_.wake(arena_.members());
}

bool ShmBroadcast::has_room_until(Position end) {
  if (end <= read_by_all_ + ring_.size()) return true;
  Position least = position_;
  for (int member = 0; member < arena_.size(); ++member) {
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
    arena_.messenger().wait_until([this] { return arena_.header().posted != position_; },
                                  {.ranks = arena_.members().subspan(root, 1)});
    const auto piece =
        next_piece(std::min<std::size_t>(bytes - done, arena_.header().posted - position_));
    if (done < buffer.bytes())
      buffer.unpack(done, piece.first(std::min(piece.size(), buffer.bytes() - done)));
    done += piece.size();
    position_ += round_up(piece.size(), word);
    read_position(arena_.rank()) = position_;
    if (const int writer = arena_.header().blocked_writer - 1; writer >= 0)
      arena_.wake(arena_.members().subspan(writer, 1));
  }
}

}  // namespace pms
