#include "ofi/ofi_connections.hpp"

#include <rdma/fi_errno.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "base/signal_mask.hpp"
#include "choices/messages.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t credit_window = 1024 * 1024;
constexpr int most_packets_leaving = 32;  // For each peer.
// The receives are used in turn, so a few stay in the cache. But an adapter that finds none posted
// makes its peer wait and send again.
constexpr int receives_in_software = 8, receives_on_adapters = 64;
constexpr auto longest_probe = 10s;
constexpr auto awake_without_descriptor = 50ms;
constexpr auto between_polls = 1ms;
// Providers have timers of their own, for which their descriptors do not become readable.
constexpr auto longest_doze = 100ms;
constexpr int most_polls_in_a_row = 16;
// If the other rank has died, the launcher knows the cause and ends this one first.
constexpr auto before_reporting_an_error = 3s;

// The payload, and the receiver's record of it.
std::uint32_t credit_for(std::size_t payload_bytes) {
  return static_cast<std::uint32_t>(payload_bytes) + 256;
}

}  // namespace

OfiConnections::OfiConnections(const Job& job, const NetworkThread& thread)
    : job_(job), thread_(thread), endpoint_(job), peers_(job.size()) {
  card_ = {.token = random_word(),
           .most_payload = packets_.most_payload(),
           .address = endpoint_.address()};
  endpoint_.provider().copy(card_.provider.data(), card_.provider.size() - 1);
  std::vector<Packet*> receives(endpoint_.is_software() ? receives_in_software
                                                        : receives_on_adapters);
  packets_to_spare_ = receives.size() / 2;
  for (Packet*& packet : receives) packet = &packets_.take();
  for (Packet* packet : receives) post_receive(*packet);
}

OfiConnections::~OfiConnections() {
  // An endpoint cannot be closed while memory is bound to it, as that of an unfreed window may be.
  rma_.withdraw_all();
  endpoint_.close();
}

OfiConnections::Peer& OfiConnections::peer_of(WorldRank rank) {
  std::unique_ptr<Peer>& peer = peers_[index(rank)];
  if (!peer) peer = std::make_unique<Peer>();
  return *peer;
}

// Only the first card of a rank counts. True if that has given an address.
bool OfiConnections::learn_address(WorldRank rank, const FabricCard& card) {
  Peer& peer = peer_of(rank);
  if (is_leaving_ || std::exchange(peer.is_introduced, true)) return false;
  if (card.provider != card_.provider) {
    give_up(rank, formatted("its provider is {:.63}", card.provider.data()));
    return false;
  }
  peer.token = card.token;
  peer.most_payload = std::min(card.most_payload, card_.most_payload);
  peer.address = endpoint_.insert(card.address);
  if (!peer.address) give_up(rank, "its address is of another kind");
  return peer.address.has_value();
}

void OfiConnections::introduce(WorldRank rank, const FabricCard& card) {
  const std::lock_guard lock(mutex_);
  if (!learn_address(rank, card)) return;
  Packet& packet = packets_.take();
  address_packet(packet, rank, PacketHeader::Kind::probe, sizeof card_);
  std::memcpy(packet.payload(sizeof card_).data(), &card_, sizeof card_);
  probes_[rank] = {&packet, Clock::now(), Clock::now()};
  advance_probes();
  leave_rest_to_thread();
}

// A provider that makes connections refuses the probe until it has one. Each try may start another
// attempt to connect, so the tries become rarer.
void OfiConnections::advance_probes() {
  const auto now = Clock::now();
  for (auto next = probes_.begin(); next != probes_.end();) {
    auto& [rank, probe] = *next;
    long result = -FI_EAGAIN;
    if (probe.unsent != nullptr && now >= probe.next_try) {
      const SignalsBlocked blocked;
      result = endpoint_.try_post(*probe.unsent);
      probe.next_try = now + (now - probe.began) / 8 + 100us;
    }
    if (result == 0) {
      probe.unsent = nullptr;
      ++peer_of(rank).packets_leaving;
    }
    const bool has_failed = result != 0 && result != -FI_EAGAIN;
    const bool is_reached = peer_of(rank).is_reached;
    if (!is_reached && !has_failed && now - probe.began < longest_probe) {
      ++next;
      continue;
    }
    if (!is_reached)
      give_up(rank, has_failed ? Libfabric::get().describe(result) : "it does not answer");
    if (probe.unsent != nullptr) packets_.give_back(*probe.unsent);
    next = probes_.erase(next);
  }
}

// Between cabled hosts, most pairs have no path that libfabric could take.
void OfiConnections::give_up(WorldRank rank, const std::string& cause) {
  if (job_.plan().cabled || is_leaving_ || std::exchange(has_warned_, true)) return;
  write_all(
      STDERR_FILENO,
      formatted("{}: warning: libfabric's {} on {} does not reach {}: {}{}; using the tcp link\n",
                job_.name(), endpoint_.provider(), endpoint_.domain(), job_.name(rank), cause,
                endpoint_.advice()));
}

void OfiConnections::count_sent_by_tcp(WorldRank to) {
  const std::lock_guard lock(mutex_);
  ++peer_of(to).next_out;
  ++frames_by_tcp_;
}

void OfiConnections::count_consumed_by_tcp(WorldRank from) {
  const std::lock_guard lock(mutex_);
  Peer& peer = peer_of(from);
  ++peer.next_in;
  show_early_frames(peer);
}

bool OfiConnections::has_room(const Peer& peer) {
  return peer.packets_leaving < most_packets_leaving &&
         peer.sent - peer.acknowledged < credit_window;
}

std::span<std::byte> OfiConnections::reserve(WorldRank to, std::size_t wanted) {
  const std::lock_guard lock(mutex_);
  Peer& peer = peer_of(to);
  if (!has_room(peer) && !peer.is_awaited_for_room) poll();
  peer.is_awaited_for_room = !has_room(peer);
  if (peer.is_awaited_for_room) return {};
  const std::size_t bytes = std::min(wanted, peer.most_payload);
  job_.ending_on_failure([this] { reserved_ = &packets_.take(); });
  address_packet(*reserved_, to, PacketHeader::Kind::frame, bytes);
  reserved_->header().sequence = peer.next_out++;
  peer.sent += credit_for(bytes);
  return reserved_->payload(bytes);
}

void OfiConnections::commit(const FrameHeader& header) {
  const std::lock_guard lock(mutex_);
  reserved_->header().frame = header;
  ++frames_by_fabric_;
  has_had_traffic_ = true;
  send(*reserved_);
  leave_rest_to_thread();
}

void OfiConnections::address_packet(Packet& packet, WorldRank to, PacketHeader::Kind kind,
                                    std::size_t bytes) {
  Peer& peer = peer_of(to);
  peer.reported = peer.consumed;
  packet.rank = to;
  packet.prepare(Packet::Kind::send, *peer.address, bytes);
  packet.header() = {peer.token, kind, job_.rank(), 0, peer.consumed};
}

void OfiConnections::send(Packet& packet) {
  if (endpoint_.inject(packet.peer, packet.bytes)) return packets_.give_back(packet);
  ++peer_of(packet.rank).packets_leaving;
  endpoint_.post(packet);
}

void OfiConnections::send_credit(WorldRank to) {
  job_.ending_on_failure([&] {
    Packet& packet = packets_.take();
    address_packet(packet, to, PacketHeader::Kind::credit, 0);
    send(packet);
  });
}

void OfiConnections::post_receive(Packet& packet) {
  packet.prepare(Packet::Kind::receive, FI_ADDR_UNSPEC, packets_.most_payload());
  endpoint_.post(packet);
}

void OfiConnections::poll() {
  for (const FabricCompletion& completion : endpoint_.poll()) {
    FabricOperation* operation = completion.operation;
    if (completion.error != 0) {
      on_error(completion);
    } else if (operation->kind == Packet::Kind::receive) {
      auto& packet = static_cast<Packet&>(*operation);
      if (!on_received(packet, completion.bytes)) post_receive(packet);
    } else if (operation->kind == Packet::Kind::send) {
      on_sent(static_cast<Packet&>(*operation));
    } else if (const std::optional<FrameHeader> header = rma_.complete(*operation)) {
      Arrival& arrival = arrivals_.take();
      arrival = {.frame = {operation->rank, *header}};
      show(arrival);
    }
  }
  if (!probes_.empty()) advance_probes();
  if (pending_loss_ && !is_leaving_ && Clock::now() > pending_loss_->first)
    job_.abort(pending_loss_->second, 1);
}

void OfiConnections::on_error(const FabricCompletion& completion) {
  FabricOperation* operation = completion.operation;
  const bool was_receiving = operation != nullptr && operation->kind == Packet::Kind::receive;
  if (was_receiving && !is_leaving_) post_receive(static_cast<Packet&>(*operation));
  // No rank of the job sends a packet that is too long.
  if (pending_loss_ || (was_receiving && completion.error == FI_ETRUNC)) return;
  const std::string cause = Libfabric::get().describe(completion.error);
  const bool has_rank = operation != nullptr && !was_receiving;
  if (has_rank && !peer_of(operation->rank).is_reached) {
    on_sent(static_cast<Packet&>(*operation));
    return give_up(operation->rank, cause);
  }
  pending_loss_.emplace(
      Clock::now() + before_reporting_an_error,
      formatted("libfabric's {} has lost a transfer with {}: {}", endpoint_.provider(),
                has_rank ? job_.name(operation->rank) : "another rank", cause));
}

void OfiConnections::on_sent(Packet& packet) {
  Peer& peer = peer_of(packet.rank);
  --peer.packets_leaving;
  packets_.give_back(packet);
  tell_of_room(peer);
}

// True if the packet is kept.
bool OfiConnections::on_received(Packet& packet, std::size_t bytes) {
  const PacketHeader& header = packet.header();
  if (bytes < sizeof header || header.token != card_.token || index(header.source) < 0 ||
      index(header.source) >= job_.size() || is_leaving_)
    return false;
  const std::size_t payload_bytes = bytes - sizeof header;
  const bool is_probe = header.kind == PacketHeader::Kind::probe;
  if (FabricCard card; is_probe && payload_bytes == sizeof card) {
    std::memcpy(&card, packet.payload(sizeof card).data(), sizeof card);
    learn_address(header.source, card);
  }
  Peer& peer = peer_of(header.source);
  if (!peer.address) return false;
  if (!std::exchange(peer.is_reached, true)) ++ranks_reached_;
  if (is_probe) send_credit(header.source);
  if (static_cast<std::int32_t>(header.consumed - peer.acknowledged) > 0) {
    peer.acknowledged = header.consumed;
    tell_of_room(peer);
  }
  return header.kind == PacketHeader::Kind::frame && keep_frame(peer, packet, payload_bytes);
}

// True if it stays in its packet.
bool OfiConnections::keep_frame(Peer& peer, Packet& packet, std::size_t payload_bytes) {
  const PacketHeader& header = packet.header();
  Arrival& arrival = arrivals_.take();
  arrival = {{header.source, header.frame, packet.payload(payload_bytes)},
             credit_for(payload_bytes)};
  if (packets_to_spare_ != 0) {
    --packets_to_spare_;
    arrival.packet = &packet;
  } else {
    arrival.copy.assign(arrival.frame.payload.begin(), arrival.frame.payload.end());
    arrival.frame.payload = arrival.copy;
  }
  if (header.sequence == peer.next_in) {
    ++peer.next_in;
    show(arrival);
    show_early_frames(peer);
  } else {
    peer.early.emplace(header.sequence, &arrival);
  }
  return arrival.packet != nullptr;
}

void OfiConnections::show_early_frames(Peer& peer) {
  for (; const auto entry = peer.early.extract(peer.next_in); ++peer.next_in) show(*entry.mapped());
}

void OfiConnections::show(Arrival& arrival) {
  ready_.push_back(arrival);
  has_had_traffic_ = true;
  thread_.wake_rank();
}

void OfiConnections::tell_of_room(Peer& peer) {
  if (!peer.is_awaited_for_room || !has_room(peer)) return;
  peer.is_awaited_for_room = false;
  has_new_room_ = true;
  thread_.wake_rank();
}

bool OfiConnections::peek(Frame& frame) {
  const std::lock_guard lock(mutex_);
  has_rank_polled_.store(true, std::memory_order_relaxed);
  if (ready_.empty()) poll();
  leave_rest_to_thread();
  if (ready_.empty()) return false;
  // Each further event would wake the thread for nothing.
  if (std::exchange(is_listening_, false)) {
    thread_.forget(endpoint_.wait_descriptor());
    rouse_thread();
  }
  frame = ready_.front()->frame;
  return true;
}

void OfiConnections::consume() {
  const std::lock_guard lock(mutex_);
  Arrival& arrival = *ready_.front();
  ready_.erase(arrival);
  if (arrival.packet != nullptr) {
    ++packets_to_spare_;
    post_receive(*arrival.packet);
  }
  arrival.copy = std::vector<std::byte>();
  Peer& peer = peer_of(arrival.frame.source);
  peer.consumed += arrival.cost;
  if (peer.consumed - peer.reported >= credit_window / 2 && !is_leaving_)
    send_credit(arrival.frame.source);
  arrivals_.give_back(arrival);
  leave_rest_to_thread();
}

bool OfiConnections::has_news() {
  const std::lock_guard lock(mutex_);
  if (!ready_.empty() || std::exchange(has_new_room_, false)) return true;
  return should_stay_awake() || !prepare_to_sleep();
}

// False if there is more to poll for.
bool OfiConnections::prepare_to_sleep() {
  if (!endpoint_.prepare_to_wait()) return false;
  thread_.listen(endpoint_.wait_descriptor());
  return is_listening_ = true;
}

// With no descriptor, a rank that sleeps is woken milliseconds late. Its peers then wait for long
// enough to fall asleep too.
bool OfiConnections::should_stay_awake() {
  if (job_.plan().crowded) return false;
  if (std::exchange(has_had_traffic_, false) && endpoint_.wait_descriptor() < 0)
    awake_until_ = Clock::now() + awake_without_descriptor;
  return rma_.is_moving_data() || Clock::now() < awake_until_;
}

void OfiConnections::leave_rest_to_thread() {
  if (needs_polling()) rouse_thread();
}

void OfiConnections::rouse_thread() {
  if (is_thread_dozing_ && is_thread_dozing_.exchange(false)) thread_.rouse();
}

// While the rank polls, the thread leaves the lock alone.
void OfiConnections::serve(const Poll& /*poll*/) {
  is_thread_dozing_ = false;
  until_next_look_ = std::chrono::ceil<std::chrono::milliseconds>(
      time_of(message_choices().fabric_standby) * (job_.plan().crowded ? 8 : 1));
  if (has_rank_polled_.exchange(false, std::memory_order_relaxed)) return;
  until_next_look_ = between_polls;
  for (int round = 0; round < most_polls_in_a_row; ++round) {
    const std::lock_guard lock(mutex_);
    poll();
    if (!prepare_to_sleep()) continue;
    if (needs_polling()) return;
    is_thread_dozing_ = true;
    until_next_look_ = longest_doze;
    return;
  }
}

std::vector<WorldRank> OfiConnections::begin_to_leave() {
  const std::lock_guard lock(mutex_);
  is_leaving_ = true;
  std::vector<WorldRank> ranks;
  for (int rank = 0; rank < job_.size(); ++rank) {
    if (peers_[rank] && peers_[rank]->address) ranks.push_back(WorldRank{rank});
  }
  if (const char* verbose = std::getenv("PMS_OFI_VERBOSE"); verbose != nullptr && *verbose == '1') {
    write_all(
        STDERR_FILENO,
        formatted("{}: {} on {} reached {} ranks; sent {} frames through it and {} by tcp; "
                  "read {} and wrote {} bytes by RDMA\n",
                  job_.name(), endpoint_.provider(), endpoint_.domain(), ranks_reached(),
                  frames_by_fabric_, frames_by_tcp_, rma_.bytes_read(), rma_.bytes_written()));
  }
  return ranks;
}

bool OfiConnections::reaches(WorldRank rank) {
  const std::lock_guard lock(mutex_);
  return peers_[index(rank)] && peers_[index(rank)]->is_reached;
}

std::optional<RemoteAddress> OfiConnections::expose(std::span<std::byte> bytes, Access access) {
  const std::lock_guard lock(mutex_);
  return rma_.expose(bytes, access);
}

void OfiConnections::withdraw(RemoteAddress start) {
  const std::lock_guard lock(mutex_);
  rma_.withdraw(start);
}

bool OfiConnections::start(const Transfer& transfer, const FrameHeader& when_done) {
  const std::lock_guard lock(mutex_);
  const Peer* peer = peers_[index(transfer.peer)].get();
  if (peer == nullptr || !peer->is_reached || !rma_.start(transfer, *peer->address, when_done))
    return false;
  leave_rest_to_thread();
  return true;
}

}  // namespace pms
