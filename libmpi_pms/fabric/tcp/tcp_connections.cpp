#include "tcp/tcp_connections.hpp"

#include <sys/epoll.h>

#include "base/error.hpp"
#include "base/system.hpp"
#include "net/port_range.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto between_calls = 100ms;
constexpr auto between_looks_at_routes = 250ms;
constexpr int most_looks_for_last_words = 8;
// If the other rank has died, the launcher knows the cause and ends this one first.
constexpr auto longest_refusal = 4s;
// Along a route whose cables are known to work.
constexpr auto longest_first_call = 20s;
constexpr std::size_t most_unsent_while_calling = 64 * 1024UL;
constexpr int most_ranks_within_usual_file_limit = 256;

}  // namespace

TcpConnections::TcpConnections(const Job& job, const NetworkThread& thread)
    : job_(job),
      thread_(thread),
      acceptor_(job.listener().duplicate(), job.plan().secret),
      replay_memory_({.largest_required_pool_block = RecordHeader::longest_body}),
      by_rank_(job.size()) {
  // Not left to the thread, for the program may be holding the dynamic linker's lock by then.
  load_libsodium();
  if (job.size() > most_ranks_within_usual_file_limit) raise_file_limit();
}

TcpConnections::Peer& TcpConnections::peer(WorldRank rank) {
  Peer*& known = by_rank_[rank];
  if (known == nullptr) known = &peers_.emplace_back(job_, rank, replay_memory_);
  return *known;
}

std::span<std::byte> TcpConnections::reserve(WorldRank to, std::size_t wanted) {
  const std::lock_guard lock(mutex_);
  reserved_ = &peer(to);
  Session& session = reserved_->session;
  if (session.outgoing().unsent_bytes() != 0) flush(*reserved_);
  const std::size_t most_unsent = reserved_->socket ? 0 : most_unsent_while_calling;
  if (session.outgoing().unsent_bytes() > most_unsent || !session.has_room()) return {};
  return session.reserve(std::min(wanted, Session::longest_payload));
}

void TcpConnections::commit(const FrameHeader& header) {
  const std::lock_guard lock(mutex_);
  reserved_->session.commit(header);
  flush(*reserved_);
}

// A failure is left to the thread, which sees it too.
void TcpConnections::flush(Peer& peer) {
  ReplayBuffer& outgoing = peer.session.outgoing();
  while (outgoing.unsent_bytes() != 0) {
    const std::span<const std::byte> bytes = outgoing.unsent();
    const std::size_t sent = peer.socket ? send_some(peer.socket.get(), bytes).value_or(0) : 0;
    outgoing.advance(sent);
    if (sent < bytes.size()) return need_thread(peer);
  }
}

void TcpConnections::need_thread(const Peer& peer) {
  if (busy_.insert(peer.rank).second) thread_.rouse();
}

void TcpConnections::take_in(Peer& peer) {
  if (!peer.socket) return;
  const auto bytes = receive_some(peer.socket.get(), peer.session.room());
  if (!bytes || !peer.session.filled(*bytes)) disconnect(peer);
}

bool TcpConnections::show(Peer& peer, Frame& frame) try {
  frame.source = peer.rank;
  const bool has_frame = peer.session.peek(frame);
  if (peer.session.acknowledge_if_due()) flush(peer);
  latest_ = has_frame ? &peer : nullptr;
  return has_frame;
} catch (const Error& error) {
  job_.abort(formatted("from {}: {}", job_.name(peer.rank), error.what()), 1);
}

bool TcpConnections::peek(Frame& frame) {
  if (latest_ != nullptr) {
    const std::lock_guard lock(mutex_);
    if (show(*latest_, frame)) return true;
  }
  if (to_read_.empty()) readable_.add_ready(to_read_);
  while (!to_read_.empty()) {
    const std::lock_guard lock(mutex_);
    Peer& next = peer(to_read_.back());
    to_read_.pop_back();
    take_in(next);
    if (show(next, frame)) return true;
  }
  return false;
}

bool TcpConnections::is_settled() {
  const std::lock_guard lock(mutex_);
  return std::ranges::all_of(busy_, [this](WorldRank rank) { return peer(rank).was_connected; });
}

// A peer may still need what this rank has sent to be sent again. No further peer is taken on.
bool TcpConnections::try_to_leave() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(leaving_, true)) {
    for (Peer& each : peers_) {
      each.session.say_goodbye();
      flush(each);
    }
  }
  return std::ranges::all_of(peers_, &Peer::has_left);
}

bool TcpConnections::has_news() {
  thread_.listen(readable_.descriptor());
  return news_.exchange(false);
}

void TcpConnections::tell_rank() {
  news_ = true;
  thread_.wake_rank();
}

void TcpConnections::connect(Peer& peer, Descriptor socket, std::uint64_t resume_at) {
  if (!peer.session.outgoing().rewind(resume_at)) return;
  // Under pmsrun, the hosts watch the cables.
  if (!job_.has_pmsrun()) keep_probing(socket);
  readable_.put(socket.get(), EPOLLIN, peer.rank);
  broken_.put(socket.get(), 0, peer.rank);
  peer.socket = std::move(socket);
  peer.was_connected = true;
  peer.failing_since = peer.refused_since = std::nullopt;
  flush(peer);
  tell_rank();
}

// A child of the program may hold the socket too, and closing it would then leave it in the sets.
void TcpConnections::disconnect(Peer& peer) {
  if (peer.socket) {
    readable_.remove(peer.socket.get());
    broken_.remove(peer.socket.get());
  }
  reset(peer.socket);
  peer.connector.reset();
  peer.route.reset();
  if (!peer.has_left()) need_thread(peer);
}

void TcpConnections::drop_broken_connections() {
  std::vector<WorldRank> ranks;
  broken_.add_ready(ranks);
  for (const WorldRank rank : ranks) disconnect(peer(rank));
}

void TcpConnections::follow_routes() {
  next_look_at_routes_ = Clock::now() + between_looks_at_routes;
  for (Peer& each : peers_) {
    // A peer that has left does not call again, and its last words may have been lost.
    const bool awaits_last_words =
        leaving_ && each.socket && each.session.has_heard_goodbye() && !each.has_left();
    if (awaits_last_words && ++each.looks_while_leaving % most_looks_for_last_words == 0)
      disconnect(each);
    if (!each.route || each.route == job_.route_to(each.rank)) continue;
    disconnect(each);
    each.failing_since = each.refused_since = std::nullopt;
  }
}

bool TcpConnections::takes_call(const Peer& peer, const Hello& hello) const {
  if (hello.call <= peer.last_call_taken) return false;
  if (peer.rank < job_.rank()) return true;
  if (peer.connector) return !peer.connector->has_called();
  return !(peer.socket && peer.is_caller && hello.last_call_taken < peer.calls);
}

void TcpConnections::answer(Handshake caller) {
  const Hello& hello = caller.hello();
  if (hello.purpose != Hello::Purpose::ranks || WorldRank{hello.to} != job_.rank() ||
      hello.from < 0 || hello.from >= job_.size() ||
      (leaving_ && by_rank_[WorldRank{hello.from}] == nullptr)) {
    return;
  }
  Peer& from = peer(WorldRank{hello.from});
  if (!takes_call(from, hello)) return;
  disconnect(from);
  from.last_call_taken = hello.call;
  from.is_caller = false;
  if (caller.answer({.received = from.session.resume()}))
    connect(from, std::move(caller.socket), hello.received);
}

// While there is no route, it is for pmsrun to decide how long the job waits.
void TcpConnections::call(Peer& peer, const Poll& poll) {
  if (!peer.connector) {
    if (Clock::now() < peer.next_call) return;
    peer.route = job_.route_to(peer.rank);
    if (peer.route && !peer.route->exists()) return;
    const Hello hello{.from = index(job_.rank()),
                      .to = index(peer.rank),
                      .call = ++peer.calls,
                      .last_call_taken = peer.last_call_taken,
                      .received = peer.session.resume()};
    peer.connector.emplace(
        job_.plan().secret, hello,
        peer.route ? std::vector{peer.route->first_hop} : job_.endpoints_of(peer.rank));
  }
  if (std::optional<Handshake> made = peer.connector->advance(poll)) {
    peer.connector.reset();
    peer.is_caller = true;
    connect(peer, std::move(made->socket), made->answer().received);
  } else if (peer.connector->has_failed()) {
    note_failed_call(peer);
    peer.connector.reset();
    peer.next_call = Clock::now() + between_calls;
  }
}

void TcpConnections::note_failed_call(Peer& peer) {
  const auto now = Clock::now();
  const bool is_refused = peer.connector->was_refused() && !peer.connector->met_silence();
  peer.failing_since = peer.failing_since.value_or(now);
  peer.refused_since = is_refused ? std::optional(peer.refused_since.value_or(now)) : std::nullopt;
  if (peer.connector->was_refused() && leaving_ && peer.session.has_heard_goodbye()) {
    peer.is_absent = true;
    return tell_rank();
  }
  const std::chrono::seconds outage(job_.plan().network.outage_seconds);
  const auto longest_failing = !peer.route          ? outage
                               : peer.was_connected ? outage + longest_first_call
                                                    : longest_first_call;
  if (now - *peer.failing_since > longest_failing ||
      now - peer.refused_since.value_or(now) > longest_refusal) {
    fail(ErrorClass::other, "{} {}: {}{}",
         peer.was_connected ? "lost the connection to" : "cannot reach", job_.name(peer.rank),
         peer.connector->cause(), peer.was_connected ? "" : formatted("; {}", firewall_advice));
  }
}

void TcpConnections::watch(Poll& poll) {
  const std::lock_guard lock(mutex_);
  poll.add(broken_.descriptor());
  acceptor_.watch(poll);
  if (job_.has_pmsrun() && job_.spans_hosts()) poll.wake_within(between_looks_at_routes);
  for (const WorldRank rank : busy_) {
    const Peer& each = peer(rank);
    poll.add(each.socket, POLLOUT);
    if (each.connector) each.connector->watch(poll);
    if (!each.socket && !each.connector) poll.wake_within(between_calls);
  }
}

void TcpConnections::serve(const Poll& poll) {
  const std::lock_guard lock(mutex_);
  if (poll.is_ready(broken_.descriptor())) drop_broken_connections();
  if (Clock::now() >= next_look_at_routes_) follow_routes();
  for (Handshake& caller : acceptor_.admit(poll)) answer(std::move(caller));
  for (const WorldRank rank : busy_) {
    Peer& each = peer(rank);
    if (!each.socket && !each.has_left()) call(each, poll);
    flush(each);
  }
  const auto is_served = [this](WorldRank rank) {
    Peer& each = peer(rank);
    return each.socket ? each.session.outgoing().unsent_bytes() == 0 : each.has_left();
  };
  if (std::erase_if(busy_, is_served) != 0) tell_rank();
}

}  // namespace pms
