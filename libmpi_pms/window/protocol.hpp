// How an origin reaches a window that it has not mapped.
//
// Each access is one request frame. The description of the target's datatype and then the data
// follow in that frame as far as they fit, and otherwise as messages. The target carries out each
// origin's requests in order, which gives accumulates their order. A request that fetches is
// answered by a message with the result. Any other is not answered, so a flush is a request of its
// own: its answer shows that all before it are complete, and names the first that the target has
// refused.
//
// A lock is asked for and released by requests too. A grant is a frame, which comes from whoever
// has freed the lock. So it also wakes an origin that waits for a lock in shared memory.
#pragma once

#include "comm/communicator.hpp"
#include "window/lock_queue.hpp"

namespace pms::rma {

// In both, the envelope's context names the window. Its source is the origin of a request, or the
// target whose lock is granted.
inline constexpr FrameKind request_frame = FrameKind::first_of_higher_layers;
inline constexpr FrameKind grant_frame{static_cast<int>(request_frame) + 1};

// Of the messages on the window's own communicator.
enum Tag : std::uint8_t { to_target, to_origin, post, complete };

struct Request {
  enum class Kind : std::uint8_t { access, flush, lock, insist, unlock };

  bool has_description_inline() const {
    return sizeof(Request) + description_bytes <= whole_payload_bytes;
  }
  bool has_data_inline() const {
    return sizeof(Request) + description_bytes + data_bytes <= whole_payload_bytes;
  }

  Kind kind = Kind::access;
  LockMode mode = LockMode::shared;
  Effect effect;
  std::uint8_t call = 0;    // The origin's number for the MPI call.
  std::int64_t offset = 0;  // In bytes.
  std::uint64_t count = 0;  // Of the described datatype, or of bytes if there is none.
  std::uint64_t description_bytes = 0, data_bytes = 0;
};

// An access to memory that is not attached. Only the target can know that.
struct Refusal {
  Bounds bytes;
  std::uint8_t call = 0;
  bool has_happened = false;
};

inline Send message_to(const Communicator& comm, int rank, Tag tag, const Buffer& buffer = {}) {
  Send send = comm.send(buffer, rank, tag);
  send.comm_label = nullptr;
  send.part_of = Send::Whole::window_access;
  return send;
}

// A rank in MPI_Finalize still answers, so the wait is no sign of a deadlock by itself.
inline Receive message_from(const Communicator& comm, int rank, Tag tag,
                            const Buffer& buffer = {}) {
  Receive receive = comm.receive(buffer, rank, tag);
  receive.comm_label = nullptr;
  receive.cancellable = true;
  return receive;
}

inline void send_grant(const Communicator& comm, int origin, int target) {
  const Send addressed = comm.send({}, origin, 0);
  comm.messenger().send_frame(
      addressed.to, {.kind = grant_frame, .envelope = {addressed.envelope.context, target}});
}

}  // namespace pms::rma
