// The link between ranks that share memory.
//
// Each rank has one inbox, a ring of cache lines that all senders append to. So a waiting rank
// watches one line, however many partners it has, and memory grows with the number of ranks and not
// with the number of pairs.
//
// A short payload follows its header in the ring, and a long one goes into a block. A receiver that
// is not ready can lease a block instead of copying it.
//
// It numbers ranks within their host. In a job of several hosts, links/poller.hpp translates.
#pragma once

#include "fabric/arena_pool.hpp"
#include "fabric/link.hpp"
#include "fabric/peer_memory.hpp"
#include "shm/block_pool.hpp"

namespace pms {

class ShmLink final : public Link {
 public:
  explicit ShmLink(const Job& job);
  PaddedDoorbell* doorbells() const { return doorbells_; }

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  [[gnu::hot]] bool peek_nearby(Frame& frame) override { return peek(frame); }
  void consume() override;
  Lease lease() override;

  [[gnu::hot]] bool has_news() override { return own_counters_.claimed != position_; }
  Timeout room_retry() const override { return room_retry_; }

 private:
  static constexpr std::size_t inbox_lines = 512;

  // A position counts the lines that have passed through an inbox, so it never repeats.
  using Position = std::uint64_t;

  struct alignas(cache_line) Line {
    // Written last; says that the frame at this position is whole.
    std::atomic<std::uint32_t> stamp;
    WorldRank source;
    BlockPool::Number block;
    std::uint16_t payload_bytes;
    std::uint8_t generation;
    std::uint8_t lines;
    FrameHeader header;
    std::array<std::byte, 24> payload;
  };
  using Inbox = std::array<Line, inbox_lines>;

  struct Counters {
    alignas(line_pair) std::atomic<Position> claimed;
    std::atomic<Position> consumed_lately;  // Spares senders a look at the owner's line.
    alignas(line_pair) std::atomic<Position> consumed;
  };

  struct Offsets {
    explicit Offsets(std::size_t ranks);
    std::size_t counters, releases, inboxes, arenas, blocks, end;
  };

  struct Claim {
    WorldRank to{};
    Position position = 0;
    Line* line = nullptr;
    std::uint8_t lines = 0;
    std::uint16_t payload_bytes = 0;
    BlockPool::Block block;
  };

  static std::uint32_t stamp_for(Position position) { return position + 1; }
  static std::size_t payload_lines(std::size_t bytes);
  static std::byte* inline_payload(Inbox& inbox, Position position, std::size_t bytes);
  Line& next_line() const { return inbox_[position_ % inbox_lines]; }
  std::span<std::byte> reserve_beyond_line(WorldRank to, std::size_t wanted);
  void consume_beyond_line(const Line& line);
  bool claim_lines(WorldRank to, std::size_t payload_lines, std::size_t depth);

  Offsets offsets_;
  SharedMemory memory_;
  ArenaPool arenas_;
  PeerMemory peer_memory_;
  std::chrono::milliseconds room_retry_;

  WorldRank rank_;
  bool is_crowded_;
  std::size_t inline_bytes_, paced_blocks_, longest_burst_;
  Counters* counters_;
  Inbox* inboxes_;
  Inbox& inbox_;
  Counters& own_counters_;
  Position position_ = 0, position_at_commit_ = 0;
  bool leased_ = false;
  Claim claim_;
  BlockPool blocks_;
};

}  // namespace pms
