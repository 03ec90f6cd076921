#include "tcp/tcp_link.hpp"

namespace pms {
namespace {

// Ranks on this host are heard first, but not every time.
constexpr unsigned local_looks_in_a_row = 16;

// On a cabled host, the relay may need the core.
Waiting waiting_of(const JobPlan& plan) {
  return plan.crowded || plan.cabled ? Waiting::yield : Waiting::spin;
}

Cables cables_of(const JobPlan& plan) {
  if (plan.cabled) return Cables::real;
  return plan.loopback_relay != 0 ? Cables::emulated : Cables::none;
}

}  // namespace

TcpLink::TcpLink(const Job& job)
    : Link(job, {.waiting = waiting_of(job.plan()),
                 .cables = cables_of(job.plan()),
                 .connects_pairs = true,
                 .helper_threads = 1}),
      job_(job),
      local_(job),
      connections_(job, local_.doorbell()) {
  doorbell_ = &local_.doorbell();
  capabilities_.peer_memory = local_.capabilities().peer_memory;
}

std::span<std::byte> TcpLink::reserve(WorldRank to, std::size_t wanted) {
  writing_local_ = job_.host_of(to) == job_.host_of(job_.rank());
  return writing_local_ ? local_.reserve(to, wanted) : connections_.reserve(to, wanted);
}

bool TcpLink::peek(Frame& frame) {
  showing_local_ = false;
  if (connections_.peek_buffered(frame)) return true;
  const bool local_first = ++looks_ % local_looks_in_a_row != 0;
  if (!local_first && connections_.peek(frame)) return true;
  showing_local_ = local_.peek(frame);
  return showing_local_ || (local_first && connections_.peek(frame));
}

// A peer may still need what this rank has sent to be sent again.
void TcpLink::leave() {
  connections_.say_goodbye();
  const auto done = [this] { return connections_.have_all_left(); };
  for (Frame frame; !done();) {
    peek(frame) ? consume() : sleep_unless(done);
  }
}

}  // namespace pms
