#include "tcp/tcp_connections.hpp"

#include <fcntl.h>
#include <sys/epoll.h>

#include <bit>

#include "base/error.hpp"
#include "base/system.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto between_calls = 100ms;
constexpr auto longest_failing = 6s;
// If the other rank has died, the launcher knows the cause and ends this one first.
constexpr auto before_reporting_a_loss = 2s;
constexpr std::size_t most_unsent_while_calling = 64 * 1024UL;
constexpr int most_ranks_within_usual_file_limit = 256;

Descriptor make_epoll() {
  Descriptor set(epoll_create1(EPOLL_CLOEXEC));
  if (!set) fail_with_errno("create an epoll set");
  return set;
}

void control(const Descriptor& set, int operation, int member, unsigned events,
             std::uint64_t data = 0) {
  epoll_event event{events, {.u64 = data}};
  if (epoll_ctl(set.get(), operation, member, &event) != 0) fail_with_errno("watch a connection");
}

}  // namespace

TcpConnections::TcpConnections(const Job& job, Doorbell& doorbell)
    : job_(job),
      doorbell_(doorbell),
      readable_(make_epoll()),
      alarm_(make_epoll()),
      acceptor_(Descriptor(fcntl(job.listener(), F_DUPFD_CLOEXEC, 0)), job.plan().secret) {
  if (job.size() > most_ranks_within_usual_file_limit) raise_file_limit();
  control(alarm_, EPOLL_CTL_ADD, readable_.get(), EPOLLONESHOT);
  thread_ = thread_without_signals([this] { job_.ending_on_failure([this] { run(); }); });
}

TcpConnections::~TcpConnections() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wakeup_.give();
  thread_.join();
}

bool TcpConnections::has_room(WorldRank to) {
  const std::lock_guard lock(mutex_);
  if (!busy_.contains(to)) return true;
  Peer& peer = peers_[to];
  if (!peer.socket) return peer.unsent.size() < most_unsent_while_calling;
  flush(peer);
  return peer.unsent.empty();
}

// A connection that has failed swallows everything. The reader finds out, and says why.
void TcpConnections::flush(Peer& peer) {
  if (peer.unsent.empty()) return;
  const std::size_t sent = send_some(peer.socket.get(), peer.unsent).value_or(peer.unsent.size());
  peer.unsent.erase(peer.unsent.begin(), peer.unsent.begin() + static_cast<std::ptrdiff_t>(sent));
}

void TcpConnections::send(WorldRank to, std::span<const std::byte> bytes) {
  const std::lock_guard lock(mutex_);
  Peer& peer = peers_[to];
  if (peer.socket && peer.unsent.empty()) {
    bytes = bytes.subspan(send_some(peer.socket.get(), bytes).value_or(bytes.size()));
  }
  if (bytes.empty()) return;
  peer.unsent.insert(peer.unsent.end(), bytes.begin(), bytes.end());
  if (busy_.insert(to).second) wakeup_.give();
}

std::vector<WorldRank> TcpConnections::send_goodbye(std::span<const std::byte> bytes) {
  std::vector<WorldRank> ranks;
  {
    const std::lock_guard lock(mutex_);
    leaving_ = true;
    for (const auto& [rank, peer] : peers_) ranks.push_back(rank);
  }
  for (const WorldRank rank : ranks) send(rank, bytes);
  return ranks;
}

bool TcpConnections::is_calling() {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(busy_, [this](WorldRank rank) { return !peers_[rank].socket; });
}

bool TcpConnections::is_idle() {
  const std::lock_guard lock(mutex_);
  return busy_.empty();
}

void TcpConnections::find_readable(std::vector<Line>& lines) const {
  std::array<epoll_event, 32> events;
  const int count = epoll_wait(readable_.get(), events.data(), events.size(), 0);
  for (int i = 0; i < count; ++i) {
    const std::uint64_t data = events[i].data.u64;
    lines.push_back(std::bit_cast<Line>(data));
  }
}

void TcpConnections::hang_up(Line line, bool expected) {
  epoll_ctl(readable_.get(), EPOLL_CTL_DEL, line.socket, nullptr);
  const std::lock_guard lock(mutex_);
  if (expected || pending_loss_) return;
  pending_loss_.emplace(Clock::now() + before_reporting_a_loss,
                        "lost the connection to " + job_.name(line.rank));
  wakeup_.give();
}

bool TcpConnections::take_news_and_listen() {
  control(alarm_, EPOLL_CTL_MOD, readable_.get(), EPOLLIN | EPOLLONESHOT);
  return news_.exchange(false);
}

void TcpConnections::tell_rank() {
  news_ = true;
  doorbell_.ring();
}

void TcpConnections::connect(WorldRank rank, Peer& peer, Descriptor socket) {
  // Under pmsrun, the hosts watch the cables.
  if (!job_.has_pmsrun()) keep_probing(socket);
  control(readable_, EPOLL_CTL_ADD, socket.get(), EPOLLIN,
          std::bit_cast<std::uint64_t>(Line{rank, socket.get()}));
  peer.socket = std::move(socket);
  peer.connector.reset();
  tell_rank();
}

void TcpConnections::answer(PendingConnection caller) {
  const WorldRank from{caller.hello.from};
  if (caller.hello.purpose != Hello::Purpose::ranks || WorldRank{caller.hello.to} != job_.rank())
    return;
  const auto known = peers_.find(from);
  const bool refused =
      known != peers_.end() ? known->second.socket || job_.rank() < from : leaving_;
  if (!refused && acceptor_.welcome(caller)) connect(from, peers_[from], std::move(caller.socket));
}

void TcpConnections::call(WorldRank rank, Peer& peer, const Poll& poll) {
  const auto now = Clock::now();
  if (!peer.connector && now < peer.next_call) return;
  if (!peer.connector) {
    const Secret& secret = job_.plan().secret;
    peer.connector.emplace(
        secret, Hello::make(secret, Hello::Purpose::ranks, index(job_.rank()), index(rank)),
        job_.ways_to(rank));
  }
  if (Descriptor socket = peer.connector->advance(poll))
    return connect(rank, peer, std::move(socket));
  if (!peer.connector->has_failed()) return;
  if (!peer.failing_since) peer.failing_since = now;
  if (now - *peer.failing_since > longest_failing) {
    fail(ErrorClass::other, "cannot reach {}: {}", job_.name(rank), peer.connector->cause());
  }
  peer.connector.reset();
  peer.next_call = now + between_calls;
}

void TcpConnections::watch(Poll& poll) {
  poll.add(wakeup_.descriptor());
  poll.add(alarm_);
  acceptor_.watch(poll);
  if (pending_loss_) poll.wake_within(between_calls);
  for (const WorldRank rank : busy_) {
    const Peer& peer = peers_[rank];
    poll.add(peer.socket, POLLOUT);
    if (peer.connector) peer.connector->watch(poll);
    if (!peer.socket && !peer.connector) poll.wake_within(between_calls);
  }
}

void TcpConnections::run() {
  for (std::unique_lock lock(mutex_); !closing_;) {
    Poll poll;
    watch(poll);
    lock.unlock();
    poll.wait();
    if (poll.is_ready(wakeup_.descriptor())) wakeup_.clear();
    if (epoll_event event; poll.is_ready(alarm_)) {
      epoll_wait(alarm_.get(), &event, 1, 0);
      tell_rank();
    }
    lock.lock();
    if (pending_loss_ && Clock::now() > pending_loss_->first)
      throw Error(ErrorClass::other, pending_loss_->second);
    for (PendingConnection& caller : acceptor_.admit(poll)) answer(std::move(caller));
    for (const WorldRank rank : busy_) {
      Peer& peer = peers_[rank];
      if (!peer.socket) call(rank, peer, poll);
      if (peer.socket) flush(peer);
    }
    if (std::erase_if(busy_, [this](WorldRank rank) { return peers_[rank].unsent.empty(); }) != 0) {
      tell_rank();
    }
  }
}

}  // namespace pms
