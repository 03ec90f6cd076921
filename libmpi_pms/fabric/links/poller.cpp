#include "links/poller.hpp"

#include "choices/messages.hpp"
#include "tcp/tcp_connections.hpp"
#if PMS_HAS_LIBFABRIC
#include "ofi/ofi_over_tcp.hpp"
#endif

namespace pms {
namespace {

// On a cabled host, the relay may need the core.
Capabilities between_hosts(const JobPlan& plan) {
  const Cables emulated = plan.loopback_relay != 0 ? Cables::emulated : Cables::none;
  return {.waiting = plan.crowded || plan.cabled ? Waiting::yield : Waiting::spin,
          .cables = plan.cabled ? Cables::real : emulated,
          .connects_pairs = true,
          .helper_threads = 1};
}

}  // namespace

Poller::Poller(const Job& job) : Link(job, between_hosts(job.plan())), shm_(job) {
  doorbells_ = shm_.doorbells();
  doorbell_ = &shm_.doorbell();
  capabilities_.arenas = shm_.capabilities().arenas;
  capabilities_.peer_memory = shm_.capabilities().peer_memory;
  if (job.plan().link == LinkKind::tcp) {
    networks_.push_back(std::make_unique<TcpConnections>(job, thread_));
  } else {
#if PMS_HAS_LIBFABRIC
    if (job.plan().network.encrypts)
      fail(ErrorClass::unsupported,
           "the ofi link cannot encrypt; use the tcp link, or no encryption");
    auto* fabric = new OfiConnections(job, thread_);
    networks_.emplace_back(fabric);
    networks_.push_back(std::make_unique<OfiOverTcp>(job, thread_, *fabric));
    capabilities_.rdma = fabric;
#else
    fail(ErrorClass::other,
         "this PMS-MPI was built without the ofi link; use --link tcp, or install libfabric's "
         "headers and build PMS-MPI again");
#endif
  }
  for (const auto& network : networks_) in_turns_.push_back(network.get());
  thread_.start(job, networks_);
}

std::span<std::byte> Poller::reserve(WorldRank to, std::size_t wanted) {
  if (const PeerEndpoint& peer = endpoint(to); peer.shares_memory) {
    writing_ = &shm_;
    uses_inbox_ = true;
    return shm_.reserve(WorldRank{peer.host_rank}, wanted);
  }
  writing_ = std::ranges::find_if(networks_, [to](auto& each) { return each->reaches(to); })->get();
  return writing_->reserve(to, wanted);
}

bool Poller::peek_nearby(Frame& frame) {
  if (!uses_inbox_ || !shm_.peek(frame)) return false;
  frame.source = endpoints_.on_host(index(frame.source));
  showing_ = &shm_;
  return true;
}

// Shared memory is heard first, and then the network that brought the last frame. Now and then the
// order is reversed, so that none can starve another.
bool Poller::peek(Frame& frame) {
  const bool is_reversed = looks_left_-- == 0;
  if (is_reversed) {
    looks_left_ = message_choices().looks_in_a_row();
    std::ranges::reverse(in_turns_);
  } else if (peek_nearby(frame)) {
    return true;
  }
  for (Transport*& network : in_turns_) {
    if (!network->peek(frame)) continue;
    showing_ = network;
    std::swap(network, in_turns_.front());
    return true;
  }
  return is_reversed && peek_nearby(frame);
}

bool Poller::has_news() {
  return shm_.has_news() || std::ranges::any_of(networks_, &Transport::has_news);
}

void Poller::leave() {
  const auto done = [this] {
    return std::ranges::all_of(networks_, &NetworkTransport::try_to_leave);
  };
  for (Frame frame; !done();) peek(frame) ? consume() : sleep_unless(done, room_retry());
}

}  // namespace pms
