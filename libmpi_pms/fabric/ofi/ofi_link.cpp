#include "ofi/ofi_link.hpp"

#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "base/error.hpp"
#include "tcp/tcp_link.hpp"

namespace pms {
namespace {

// The way that brought the last frame is looked at first, but not every time.
constexpr unsigned looks_in_a_row = 16;
// A look at the tcp link costs a system call, and mostly only a new peer has anything there.
constexpr std::chrono::microseconds between_idle_looks{50};

static_assert(sizeof(FabricCard) <= whole_payload_bytes);

// No header of a higher layer equals it, short of guessing the token.
FrameHeader farewell_from(std::uint64_t token) { return {token, ~token, token}; }

std::unique_ptr<Link> open_tcp_beneath(const Job& job) {
  if (job.plan().network.encrypts)
    fail(ErrorClass::unsupported,
         "the ofi link cannot encrypt; use the tcp link, or no encryption");
  return std::make_unique<TcpLink>(job);
}

Capabilities with_fabric(Capabilities capabilities, Rdma& rdma) {
  capabilities.uncut_bytes = whole_payload_bytes;
  ++capabilities.helper_threads;
  capabilities.rdma = &rdma;
  return capabilities;
}

}  // namespace

OfiLink::OfiLink(const Job& job) : OfiLink(job, open_tcp_beneath(job)) {}

OfiLink::OfiLink(const Job& job, std::unique_ptr<Link> tcp)
    : OfiLink(job, tcp, std::make_unique<OfiConnections>(job, tcp->doorbell())) {}

OfiLink::OfiLink(const Job& job, std::unique_ptr<Link>& tcp, std::unique_ptr<OfiConnections> fabric)
    : Link(job, with_fabric(tcp->capabilities(), *fabric)),
      job_(job),
      tcp_(std::move(tcp)),
      fabric_(std::move(fabric)) {
  doorbell_ = &tcp_->doorbell();
  for (int rank = 0; rank < job.size() && !shares_host_; ++rank)
    shares_host_ = WorldRank{rank} != job.rank() && is_local(WorldRank{rank});
}

std::span<std::byte> OfiLink::reserve(WorldRank to, std::size_t wanted) {
  destination_ = to;
  is_writing_fabric_ = false;
  if (is_local(to)) return tcp_->reserve(to, wanted);
  const std::optional<std::span<std::byte>> room = fabric_->reserve(to, wanted);
  is_writing_fabric_ = room.has_value();
  return room ? *room : reserve_on_tcp(to, wanted);
}

std::span<std::byte> OfiLink::reserve_on_tcp(WorldRank to, std::size_t wanted) {
  if (bool& has_our_card = greetings_[to].has_our_card; !has_our_card) {
    const std::span<std::byte> room = tcp_->reserve(to, sizeof(FabricCard));
    if (room.data() == nullptr) return {};
    std::memcpy(room.data(), &fabric_->card(), room.size());
    tcp_->commit({});
    has_our_card = true;
  }
  return tcp_->reserve(to, wanted);
}

void OfiLink::commit(const FrameHeader& header) {
  if (is_writing_fabric_) return fabric_->commit(header);
  tcp_->commit(header);
  next_look_at_tcp_ = {};
  if (!is_local(destination_)) fabric_->count_sent_by_tcp(destination_);
}

// False if the frame is for the layers above.
bool OfiLink::take_greeting(const Frame& frame) {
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
  job_.ending_on_failure([&] { fabric_->introduce(frame.source, card); });
  return true;
}

bool OfiLink::is_tcp_due() {
  if (shares_host_ || std::ssize(greetings_) > fabric_->ranks_reached()) return true;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_look_at_tcp_) return false;
  next_look_at_tcp_ = now + between_idle_looks;
  return true;
}

bool OfiLink::peek_tcp(Frame& frame) {
  if (!is_tcp_due()) return false;
  for (; tcp_->peek(frame); tcp_->consume()) {
    next_look_at_tcp_ = {};
    tcp_source_ = frame.source;
    if (is_local(frame.source) || !take_greeting(frame)) return true;
  }
  return false;
}

bool OfiLink::peek(Frame& frame) {
  const bool is_fabric_first = is_showing_fabric_ != (++looks_ % looks_in_a_row == 0);
  for (const bool is_fabric : {is_fabric_first, !is_fabric_first}) {
    if (!(is_fabric ? fabric_->peek(frame) : peek_tcp(frame))) continue;
    is_showing_fabric_ = is_fabric;
    return true;
  }
  return false;
}

void OfiLink::consume() {
  if (is_showing_fabric_) return fabric_->consume();
  tcp_->consume();
  if (!is_local(tcp_source_)) fabric_->count_consumed_by_tcp(tcp_source_);
}

bool OfiLink::has_news() {
  next_look_at_tcp_ = {};
  return fabric_->has_news() || tcp_->has_news();
}

void OfiLink::leave() {
  std::vector<WorldRank> unsaid = fabric_->begin_to_leave();
  std::vector<WorldRank> unheard = unsaid;
  std::erase_if(unheard, [this](WorldRank rank) { return !fabric_->reaches(rank); });
  const auto done = [&] {
    std::erase_if(unsaid, [this](WorldRank rank) {
      if (reserve_on_tcp(rank, 0).data() == nullptr) return false;
      tcp_->commit(farewell_from(fabric_->card().token));
      return true;
    });
    std::erase_if(unheard, [this](WorldRank rank) { return greetings_[rank].has_said_farewell; });
    return unsaid.empty() && unheard.empty();
  };
  for (Frame frame; !done();) peek(frame) ? consume() : sleep_unless(done, room_retry());
  if (const char* verbose = std::getenv("PMS_OFI_VERBOSE"); verbose != nullptr && *verbose == '1')
    write_all(STDERR_FILENO, formatted("{}: {}\n", job_.name(), fabric_->describe_traffic()));
  tcp_->leave();
}

}  // namespace pms
