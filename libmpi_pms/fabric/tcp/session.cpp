#include "tcp/session.hpp"

#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

// Well inside the window, so that a sender need not stop, and more than a halo, whose answer
// acknowledges it anyway.
constexpr std::size_t most_unacknowledged = Session::window / 4;

// The job's secret is new for each job, so a position in a stream never has two texts under one
// key.
RecordSeal seal_for(const JobPlan& plan, WorldRank from, WorldRank to) {
  return {plan.secret.derive("frames", from, to), plan.network.encrypts};
}

}  // namespace

Session::Session(const JobPlan& plan, WorldRank own, WorldRank peer,
                 std::pmr::memory_resource& memory)
    : seal_(seal_for(plan, own, peer)), replay_(memory), reader_(seal_for(plan, peer, own)) {}

std::span<std::byte> Session::reserve(std::size_t payload_bytes) {
  reserved_ = replay_.allocate(overhead + payload_bytes);
  return reserved_.subspan(overhead);
}

void Session::commit(const FrameHeader& header) { append(reserved_, Prefix::Kind::frame, header); }

void Session::say_goodbye() {
  append(replay_.allocate(overhead), Prefix::Kind::goodbye);
  goodbye_end_ = replay_.end();
}

void Session::append(std::span<std::byte> record, Prefix::Kind kind, const FrameHeader& header) {
  const Prefix prefix{told_ = reader_.position(), kind, header};
  std::memcpy(&record[sizeof(RecordHeader)], &prefix, sizeof prefix);
  seal_.seal(record, replay_.end());
  replay_.append(record);
}

bool Session::acknowledge_if_due() {
  if (!owes_acknowledgement_ && reader_.position() - told_ <= most_unacknowledged) return false;
  owes_acknowledgement_ = false;
  append(replay_.allocate(overhead), Prefix::Kind::acknowledgement);
  return true;
}

bool Session::peek(Frame& frame) {
  for (; const auto body = reader_.peek(); reader_.consume()) {
    Prefix prefix;
    if (body->size() >= sizeof prefix) std::memcpy(&prefix, body->data(), sizeof prefix);
    replay_.acknowledge(acknowledged_ = prefix.acknowledged);
    if (prefix.kind == Prefix::Kind::frame) {
      frame.header = prefix.header;
      frame.payload = body->subspan(sizeof prefix);
      return true;
    }
    if (prefix.kind == Prefix::Kind::goodbye) {
      has_heard_goodbye_ = owes_acknowledgement_ = true;
    } else if (prefix.kind != Prefix::Kind::acknowledgement) {
      fail(ErrorClass::other, "a record of kind {} and {} bytes is not MPI traffic",
           static_cast<std::uint64_t>(prefix.kind), body->size());
    }
  }
  return false;
}

}  // namespace pms
