// The frames between two ranks, over one connection after another. It does no input or output.
//
// Each frame is a record, which the sender keeps until the receiver has acknowledged it. Every
// record carries an acknowledgement, and one goes by itself only if much has come and nothing has
// gone. When a connection breaks, or a record fails its check, the ranks make a new connection.
// In its handshake each says how far it has received, and the other sends again from there.
#pragma once

#include "fabric/link.hpp"
#include "net/record.hpp"
#include "tcp/replay_buffer.hpp"

namespace pms {

class Session {
 public:
  // The kernel sends in units of just under 64 KiB, and a record then needs no third.
  static constexpr std::size_t longest_payload = 127 * 1024UL;
  // No frame is started while this much is kept for replay.
  static constexpr std::size_t window = 2 * 1024 * 1024UL;

  Session(const JobPlan& plan, WorldRank own, WorldRank peer, std::pmr::memory_resource& memory);

  bool has_room() const { return replay_.kept_bytes() < window; }
  std::span<std::byte> reserve(std::size_t payload_bytes);
  void commit(const FrameHeader& header);
  // No more frames will be sent, and none is needed.
  void say_goodbye();
  ReplayBuffer& outgoing() { return replay_; }

  std::span<std::byte> room() { return reader_.room(); }
  // False if the connection must be given up.
  [[nodiscard]] bool filled(std::size_t bytes) { return reader_.filled(bytes); }
  // Shows the next frame until consume(). Throws if a record with a good check is no MPI traffic.
  bool peek(Frame& frame);
  void consume() { reader_.consume(); }
  // Whether it has added a record to those that are to be sent.
  bool acknowledge_if_due();
  // When a connection has ended: the position from which the next must bring the stream.
  std::uint64_t resume() { return reader_.resume(); }

  bool has_heard_goodbye() const { return has_heard_goodbye_; }
  // Each rank is known to have the other's goodbye.
  bool is_over() const {
    return has_heard_goodbye_ && goodbye_end_ && acknowledged_ >= *goodbye_end_;
  }

 private:
  struct Prefix {
    enum class Kind : std::uint64_t { frame = 1, acknowledgement, goodbye };

    std::uint64_t acknowledged = 0;
    Kind kind{};
    FrameHeader header{};
  };
  static constexpr std::size_t overhead = sizeof(RecordHeader) + sizeof(Prefix);
  static_assert(sizeof(Prefix) + longest_payload <= RecordHeader::longest_body);

  void append(std::span<std::byte> record, Prefix::Kind kind, const FrameHeader& header = {});

  RecordSeal seal_;
  ReplayBuffer replay_;
  RecordReader reader_;
  std::span<std::byte> reserved_;
  std::uint64_t acknowledged_ = 0;  // By the peer.
  std::uint64_t told_ = 0;          // What this rank has acknowledged.
  std::optional<std::uint64_t> goodbye_end_;
  bool has_heard_goodbye_ = false;
  bool owes_acknowledgement_ = false;
};

}  // namespace pms
