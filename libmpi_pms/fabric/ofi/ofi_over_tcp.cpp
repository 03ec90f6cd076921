#include "ofi/ofi_over_tcp.hpp"

#include <cstring>

#include "choices/messages.hpp"

namespace pms {
namespace {

static_assert(sizeof(FabricCard) <= whole_payload_bytes);

// No header of a higher layer equals it, short of guessing the token.
FrameHeader farewell_from(std::uint64_t token) { return {token, ~token, token}; }

}  // namespace

std::span<std::byte> OfiOverTcp::reserve(WorldRank to, std::size_t wanted) {
  destination_ = to;
  if (bool& has_our_card = greetings_[to].has_our_card; !has_our_card) {
    const std::span<std::byte> room = TcpConnections::reserve(to, sizeof(FabricCard));
    if (room.data() == nullptr) return {};
    std::memcpy(room.data(), &fabric_.card(), room.size());
    TcpConnections::commit({});
    has_our_card = true;
  }
  return TcpConnections::reserve(to, wanted);
}

void OfiOverTcp::commit(const FrameHeader& header) {
  TcpConnections::commit(header);
  next_look_ = {};
  fabric_.count_sent_by_tcp(destination_);
}

// False if the frame is for the layers above.
bool OfiOverTcp::take_greeting(const Frame& frame) {
  Greetings& greetings = greetings_[frame.source];
  if (greetings.token) {
    if (frame.header != farewell_from(*greetings.token)) return false;
    return greetings.has_said_farewell = true;
  }
  FabricCard card;
  if (frame.payload.size() != sizeof card)
    job_.abort(formatted("{} has another release of PMS-MPI", job_.name(frame.source)), 1);
  std::memcpy(&card, frame.payload.data(), sizeof card);
  greetings.token = card.token;
  job_.ending_on_failure([&] { fabric_.introduce(frame.source, card); });
  return true;
}

// A look costs a system call. While the fabric reaches every peer, only a new one has anything
// here.
bool OfiOverTcp::peek(Frame& frame) {
  if (std::ssize(greetings_) <= fabric_.ranks_reached()) {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_look_) return false;
    next_look_ = now + time_of(message_choices().idle_tcp_interval);
  }
  for (; TcpConnections::peek(frame); TcpConnections::consume()) {
    next_look_ = {};
    source_ = frame.source;
    if (!take_greeting(frame)) return true;
  }
  return false;
}

void OfiOverTcp::consume() {
  TcpConnections::consume();
  fabric_.count_consumed_by_tcp(source_);
}

bool OfiOverTcp::has_news() {
  next_look_ = {};
  return TcpConnections::has_news();
}

bool OfiOverTcp::try_to_leave() {
  if (!unsaid_) {
    unsaid_ = unheard_ = fabric_.begin_to_leave();
    std::erase_if(unheard_, [this](WorldRank rank) { return !fabric_.reaches(rank); });
  }
  std::erase_if(*unsaid_, [this](WorldRank rank) {
    if (reserve(rank, 0).data() == nullptr) return false;
    TcpConnections::commit(farewell_from(fabric_.card().token));
    return true;
  });
  std::erase_if(unheard_, [this](WorldRank rank) { return greetings_[rank].has_said_farewell; });
  return unsaid_->empty() && unheard_.empty() && TcpConnections::try_to_leave();
}

}  // namespace pms
