#include "tcp/tcp_link.hpp"

#include <algorithm>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

// Ranks on this host are heard first, but not every time.
constexpr unsigned local_looks_in_a_row = 16;

Cables cables_of(const JobPlan& plan) {
  if (plan.cabled) return Cables::real;
  return plan.loopback_relay != 0 ? Cables::emulated : Cables::none;
}

}  // namespace

TcpLink::TcpLink(const Job& job)
    : Link({.waiting = job.plan().crowded ? Waiting::yield : Waiting::spin,
            .cables = cables_of(job.plan()),
            .connects_pairs = true,
            .helper_threads = 1}),
      job_(job),
      local_(job),
      connections_(job, local_.doorbell()),
      outgoing_(std::make_unique_for_overwrite<std::byte[]>(sizeof(StreamPrefix) +
                                                            StreamPrefix::most_payload)),
      readers_(job.size()) {}

std::span<std::byte> TcpLink::reserve(WorldRank to, std::size_t wanted) {
  destination_.reset();
  if (job_.host_of(to) == job_.host_of(job_.rank())) return local_.reserve(to, wanted);
  if (!connections_.has_room(to)) return {};
  destination_ = to;
  payload_bytes_ = std::min(wanted, StreamPrefix::most_payload);
  return {outgoing_.get() + sizeof(StreamPrefix), payload_bytes_};
}

void TcpLink::commit(const FrameHeader& header) {
  if (!destination_) return local_.commit(header);
  const StreamPrefix prefix{.payload_bytes = static_cast<std::uint32_t>(payload_bytes_),
                            .header = header};
  std::memcpy(outgoing_.get(), &prefix, sizeof prefix);
  connections_.send(*destination_, {outgoing_.get(), sizeof prefix + payload_bytes_});
}

bool TcpLink::show(WorldRank from, Frame& frame) {
  frame.source = from;
  try {
    return reader(from).peek(frame);
  } catch (const Error& error) {
    job_.abort(formatted("from {}: {}", job_.name(from), error.what()), 1);
  }
}

void TcpLink::take_in(Line line) {
  FrameReader& stream = reader(line.rank);
  const auto bytes = stream.has_ended() ? std::nullopt : receive_some(line.socket, stream.room());
  if (bytes) return stream.filled(*bytes);
  connections_.hang_up(line, stream.has_ended());
}

bool TcpLink::peek_remote(Frame& frame) {
  if (readable_.empty()) connections_.find_readable(readable_);
  while (!readable_.empty()) {
    latest_ = readable_.back();
    readable_.pop_back();
    take_in(*latest_);
    if (show(latest_->rank, frame)) return true;
  }
  return false;
}

bool TcpLink::peek(Frame& frame) {
  showing_local_ = false;
  if (latest_ && show(latest_->rank, frame)) return true;
  const bool local_first = ++looks_ % local_looks_in_a_row != 0;
  if (!local_first && peek_remote(frame)) return true;
  showing_local_ = local_.peek(frame);
  return showing_local_ || (local_first && peek_remote(frame));
}

void TcpLink::consume() {
  if (showing_local_) return local_.consume();
  reader(latest_->rank).consume();
}

// Closing a socket that has unread bytes would destroy those that are still on their way out.
void TcpLink::leave() {
  const StreamPrefix goodbye{StreamPrefix::Kind::goodbye};
  const std::vector<WorldRank> peers =
      connections_.send_goodbye(std::as_bytes(std::span(&goodbye, 1)));
  const auto done = [&] {
    return connections_.is_idle() &&
           std::ranges::all_of(peers, [this](WorldRank rank) { return reader(rank).has_ended(); });
  };
  for (Frame frame; !done();) {
    peek(frame) ? consume() : sleep_unless(done);
  }
}

}  // namespace pms
