#include "window/origin.hpp"

#include "base/error.hpp"

namespace pms::rma {
namespace {

constexpr unsigned requests_between_pauses = 64;
constexpr std::size_t most_open_transfers = 4096;

DatatypePtr kept_type(const Buffer& buffer) {
  return buffer.is_dense() ? nullptr : buffer.scattered_type()->shared_from_this();
}

}  // namespace

void fail_unattached(const std::string& call, Bounds bytes, int target) {
  fail(ErrorClass::rma_range, "{} the addresses {:#x} to {:#x}, which rank {} has not all attached",
       call, bytes.lower, bytes.upper - 1, target);
}

std::uint8_t Origin::number_of(const char* call) {
  const auto number = std::ranges::find(calls_, call) - calls_.begin();
  if (number == std::ssize(calls_)) calls_.push_back(call);
  return static_cast<std::uint8_t>(number);
}

void Origin::send(int target, const Request& request, const Buffer& description,
                  const Buffer& data) const {
  std::array<std::byte, whole_payload_bytes> payload;
  std::size_t bytes = 0;
  for (const Buffer& piece : {Buffer(&request, sizeof request), description, data}) {
    piece.pack(0, {payload.data() + bytes, piece.bytes()});
    bytes += piece.bytes();
  }
  const Send addressed = comm_.send({}, target, 0);
  comm_.messenger().send_frame(addressed.to,
                               {.kind = request_frame, .envelope = addressed.envelope},
                               {payload.data(), bytes});
}

// Null if the access must go as a request. So does a put that fits a request's frame, which frees
// its buffer at once and needs no registration.
std::shared_ptr<Transfer> Origin::try_rdma(const WindowAccess& access, std::ptrdiff_t offset) {
  RemoteAddress remote = memory_.remote_start(access.target);
  const bool gets = access.effect.kind == Effect::Kind::get;
  const bool puts = access.effect.kind == Effect::Kind::put &&
                    !Request{.data_bytes = access.bytes()}.has_data_inline();
  const Buffer& local = gets ? access.result : access.data;
  if (remote == unexposed || !(gets || puts) || !access.type->is_dense() || !local.is_dense() ||
      local.bytes() != access.bytes())
    return nullptr;
  remote.address += offset;
  using enum Rdma::Transfer::Kind;
  auto transfer = std::make_shared<Transfer>();
  bool& done = transfer->answer.done = false;
  if (!comm_.messenger().start({gets ? read : write,
                                comm_.group()[access.target],
                                remote,
                                {local.start(), local.bytes()}},
                               [&done] { done = true; }))
    return nullptr;
  Peer& peer = peers_[access.target];
  peer.open.push_back(transfer);
  peer.end_of_rdma = peer.retired + peer.open.size();
  return transfer;
}

std::shared_ptr<Transfer> Origin::issue(const WindowAccess& access, std::ptrdiff_t offset) {
  pace(access.target);
  if (std::shared_ptr<Transfer> transfer = try_rdma(access, offset)) return transfer;
  Description words = access.type->is_dense() ? Description() : description_of(*access.type);
  const Buffer description(words.data(), words.size() * sizeof words[0]);
  const Request request{.effect = access.effect,
                        .call = number_of(access.call),
                        .offset = offset,
                        .count = words.empty() ? access.bytes() : access.count,
                        .description_bytes = description.bytes(),
                        .data_bytes = access.data.bytes()};
  send(access.target, request, request.has_description_inline() ? description : Buffer(),
       request.has_data_inline() ? access.data : Buffer());
  Peer& peer = peers_[access.target];
  // The answer to a fetch does for a flush, except that it does not tell of refusals.
  peer.needs_flush = !access.effect.fetches || memory_.flavor() == Flavor::dynamic;
  if (request.has_data_inline() && !access.effect.fetches) return nullptr;

  const auto transfer = peer.open.emplace_back(std::make_shared<Transfer>());
  Messenger& messenger = comm_.messenger();
  if (access.effect.fetches) {
    transfer->result_type = kept_type(access.result);
    messenger.start(transfer->answer =
                        message_from(comm_, access.target, to_origin, access.result));
  }
  if (!request.has_description_inline()) {
    transfer->words = std::move(words);
    messenger.start(transfer->description =
                        message_to(comm_, access.target, to_target, description));
  }
  if (!request.has_data_inline()) {
    transfer->data_type = kept_type(access.data);
    messenger.start(transfer->data = message_to(comm_, access.target, to_target, access.data));
  }
  return transfer;
}

// Bounds the memory of a long epoch. The target always makes progress, so the wait ends.
void Origin::pace(int target) {
  if (++issued_ % requests_between_pauses != 0) return;
  Messenger& messenger = comm_.messenger();
  Peer& peer = peers_[target];
  messenger.catch_up();
  messenger.wait_until([&] {
    retire(peer);
    return peer.open.size() < most_open_transfers &&
           !messenger.has_queued_frames(comm_.group()[target]);
  });
}

void Origin::confirm(int target, Request::Kind kind) {
  Peer& peer = peers_[target];
  Transfer& transfer = *peer.open.emplace_back(std::make_shared<Transfer>());
  transfer.answer = message_from(comm_, target, to_origin, {&transfer.refusal, sizeof(Refusal)});
  comm_.messenger().start(transfer.answer);
  send(target, {.kind = kind});
  peer.needs_flush = false;
}

// The request could overtake a transfer by RDMA, and the next holder of the lock would see it go
// on.
void Origin::unlock(int target) {
  Peer& peer = peers_[target];
  comm_.messenger().wait_until([&peer] {
    retire(peer);
    return peer.retired >= peer.end_of_rdma;
  });
  confirm(target, Request::Kind::unlock);
}

void Origin::retire(Peer& peer) {
  for (; !peer.open.empty() && peer.open.front()->is_done(); ++peer.retired) {
    if (!peer.refusal.has_happened) peer.refusal = peer.open.front()->refusal;
    peer.open.pop_front();
  }
}

// Other threads may go on issuing meanwhile.
void Origin::await(Peer& peer) {
  comm_.messenger().wait_until([&peer, end = peer.retired + peer.open.size()] {
    retire(peer);
    return peer.retired >= end;
  });
}

void Origin::report(int target, Peer& peer) const {
  if (const Refusal refusal = std::exchange(peer.refusal, {}); refusal.has_happened)
    fail_unattached(formatted("an earlier {} was refused for", calls_[refusal.call]), refusal.bytes,
                    target);
}

void Origin::complete(Completion completion, int target) {
  const auto found = peers_.find(target);
  if (found == peers_.end()) return;
  Peer& peer = found->second;
  if (completion == Completion::remote && peer.needs_flush) confirm(target, Request::Kind::flush);
  await(peer);
  report(target, peer);
}

[[gnu::hot]] void Origin::complete_all(Completion completion) {
  for (auto& [target, peer] : peers_) {
    if (completion == Completion::remote && peer.needs_flush) confirm(target, Request::Kind::flush);
  }
  for (auto& [target, peer] : peers_) await(peer);
  for (auto& [target, peer] : peers_) report(target, peer);
}

}  // namespace pms::rma
