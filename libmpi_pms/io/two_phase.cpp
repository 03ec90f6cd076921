#include "io/two_phase.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "io/outcome.hpp"

namespace pms {
namespace {

constexpr std::int64_t window_bytes = 4 << 20;
constexpr int most_aggregators = 8;
constexpr std::int64_t nowhere = INT64_MAX;

using Extents = std::vector<Extent>;

std::size_t bytes_in(std::span<const Extent> extents) {
  std::size_t bytes = 0;
  for (const Extent& extent : extents) bytes += extent.bytes;
  return bytes;
}

// The extents that are left, which are taken from the front.
class Remainder {
 public:
  explicit Remainder(std::span<const Extent> extents) : extents_(extents) {}

  std::int64_t start() const {
    return extents_.empty() ? nowhere : extents_.front().offset + taken_;
  }

  Extents take_before(std::int64_t end) {
    Extents taken;
    while (start() < end) {
      taken.push_back({start(), std::min(extents_.front().end(), end) - start()});
      taken_ += taken.back().bytes;
      if (taken_ < extents_.front().bytes) break;
      extents_ = extents_.subspan(1);
      taken_ = 0;
    }
    return taken;
  }

 private:
  std::span<const Extent> extents_;
  std::int64_t taken_ = 0;
};

// One window, with the pieces that each rank has in it.
class Window {
 public:
  explicit Window(std::vector<Extents> pieces)
      : pieces_(std::move(pieces)), packed_(pieces_.size()) {
    Extents all;
    for (std::size_t rank = 0; rank < pieces_.size(); ++rank) {
      packed_[rank].resize(bytes_in(pieces_[rank]));
      blocks_.emplace_back(packed_[rank].data(), packed_[rank].size());
      all.insert(all.end(), pieces_[rank].begin(), pieces_[rank].end());
    }
    std::ranges::sort(all, {}, &Extent::offset);
    for (const Extent& piece : all) {
      if (runs_.empty() || piece.offset > runs_.back().end()) runs_.push_back({piece.offset, 0});
      runs_.back().bytes = std::max(runs_.back().end(), piece.end()) - runs_.back().offset;
    }
    if (!runs_.empty()) image_.resize(runs_.back().end() - runs_.front().offset);
  }

  Blocks blocks() const { return blocks_; }

  // Gaps may be read, but are never written: they may be somebody else's.
  void access(const MoveExtents& move, Access access) {
    if (runs_.empty()) return;
    const Extent whole{runs_.front().offset, std::ssize(image_)};
    if (access == Access::read) move(access, {&whole, 1}, image_.data());
    for (std::size_t rank = 0; rank < pieces_.size(); ++rank) {
      std::byte* next = packed_[rank].data();
      for (const auto& [offset, bytes] : pieces_[rank]) {
        access == Access::read ? std::copy_n(at(offset), bytes, next)
                               : std::copy_n(next, bytes, at(offset));
        next += bytes;
      }
    }
    if (access == Access::read) return;
    for (const Extent& run : runs_) move(access, {&run, 1}, at(run.offset));
  }

 private:
  std::byte* at(std::int64_t offset) { return image_.data() + (offset - runs_.front().offset); }

  std::vector<Extents> pieces_;
  std::vector<std::vector<std::byte>> packed_;
  std::vector<Buffer> blocks_;
  Extents runs_;
  std::vector<std::byte> image_;
};

// Goes on to the end after an error, so that no rank is left waiting.
void move_in_windows(Team& team, const MoveExtents& move, Access access, Remainder left,
                     std::byte* data) {
  const int aggregators = std::min(team.size(), most_aggregators);
  std::optional<Error> failure;
  for (std::int64_t start = 0; (start = least<1>(team, {left.start()})[0]) != nowhere;) {
    std::vector<Extents> own(team.size());
    std::vector<Buffer> blocks(team.size());
    for (int number = 0; number < aggregators; ++number) {
      const int rank = number * team.size() / aggregators;
      own[rank] = left.take_before(start + (number + 1) * window_bytes);
      blocks[rank] = {data, bytes_in(own[rank])};
      data += blocks[rank].bytes();
    }
    Window window(trade(team, own));
    if (access == Access::write) alltoall(team, blocks, window.blocks());
    try {
      if (!failure) window.access(move, access);
    } catch (const Error& error) {
      failure = error;
    }
    if (access == Access::read) alltoall(team, window.blocks(), blocks);
  }
  if (failure) throw Error(*failure);
}

}  // namespace

void move_together(Team& team, const MoveExtents& move, std::int64_t long_piece, Access access,
                   std::span<const Extent> extents, std::byte* data) {
  const bool in_order = std::ranges::adjacent_find(extents, [](Extent a, Extent b) {
                          return a.end() > b.offset;
                        }) == extents.end();
  const std::int64_t average =
      extents.size() <= 1 ? nowhere : static_cast<std::int64_t>(bytes_in(extents) / extents.size());
  const auto [all_in_order, all_long] =
      least<2>(team, {in_order ? 1 : 0, average >= long_piece ? 1 : 0});
  const bool trades = all_in_order != 0 && all_long == 0;
  all_or_none(team, [&] {
    trades ? move_in_windows(team, move, access, Remainder(extents), data)
           : move(access, extents, data);
  });
}

}  // namespace pms
