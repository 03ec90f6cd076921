#include "comm/partitioned.hpp"

#include "base/error.hpp"

namespace pms {

PartitionedTransfer::PartitionedTransfer(const Communicator& comm, End end, Partitions partitions,
                                         std::optional<int> peer, int tag, Pairings& pairings)
    : comm_(comm),
      end_(end),
      own_(std::move(partitions)),
      peer_(peer),
      tag_(tag),
      pairings_(pairings) {
  may_call_program = false;
  if (end == End::receiver) {
    if (!peer) return;
    number_ = pairings.add_receive();
    has_partner_ = false;
    return;
  }
  static std::uint32_t next_tag = 0;
  pairing_ = {.number = pairings.add_send(),
              .first_tag = std::exchange(next_tag, next_tag + own_.number),
              .partitions = own_.number,
              .bytes_each = bytes_each()};
  if (!peer) return;
  const std::ptrdiff_t stride = static_cast<std::ptrdiff_t>(own_.items_each) * own_.type->extent();
  for (std::size_t partition = 0; partition < own_.number; ++partition) {
    const Buffer data(displaced(own_.address, static_cast<std::ptrdiff_t>(partition) * stride),
                      own_.items_each, *own_.type);
    sends_.push_back(comm.send(data, *peer, tag_for(partition), Traffic::partitions));
    sends_.back().part_of = Send::Whole::partitioned;
  }
}

void PartitionedTransfer::leave_made_state(Pairings::State state) {
  if (!std::exchange(is_only_made_, false) || !peer_) return;
  if (end_ == End::receiver) return pairings_.on_receive(number_, state);
  pairing_.state = state;
  offer_send_ = comm_.send({&pairing_, sizeof pairing_}, *peer_, tag_, Traffic::pairing);
  comm_.messenger().start(offer_send_);
}

// Returns whether it has learnt anything, which may be news for other receives too.
bool PartitionedTransfer::seek_partner() {
  for (bool has_learnt = false;; has_learnt = true) {
    if (incoming_ && offer_receive_.done) {
      if (!offer_receive_.cancelled) pairings_.on_offer(*incoming_);
      incoming_.reset();
    } else if (const std::optional<Pairings::Offer> partner = pairings_.take_partner(number_)) {
      pairing_ = *partner;
      has_partner_ = true;
      comm_.messenger().cancel(offer_receive_);
    } else if (!has_partner_ && !incoming_) {
      offer_receive_ =
          comm_.receive({&incoming_.emplace(), sizeof *incoming_}, *peer_, tag_, Traffic::pairing);
      offer_receive_.comm_label = &comm_.label();
      comm_.messenger().start(offer_receive_);
    } else {
      return has_learnt;
    }
  }
}

void PartitionedTransfer::start() {
  leave_made_state(Pairings::State::started);
  done = false;
  completed_ = 0;
  awaits_pairing_ = end_ == End::receiver && peer_;
  is_handled_.assign(pairing_.partitions, false);
  comm_.messenger().start(*this);
}

void PartitionedTransfer::check_partition(int partition) const {
  if (partition < 0 || static_cast<std::size_t>(partition) >= own_.number)
    fail(ErrorClass::argument, "there is no partition {} among {}", partition, own_.number);
}

void PartitionedTransfer::mark_ready(std::span<const int> partitions) {
  for (const int partition : partitions) check_partition(partition);
  for (std::size_t next = 0; next < partitions.size(); ++next) {
    if (is_handled_[partitions[next]]) {
      for (const int marked : partitions.first(next)) is_handled_[marked] = false;
      fail(ErrorClass::request, "the partition {} is ready already", partitions[next]);
    }
    is_handled_[partitions[next]] = true;
  }
  if (!peer_) return;
  for (const int partition : partitions) comm_.messenger().start(sends_[partition]);
}

// Data beyond the end of the buffer is dropped, and check() reports it.
void PartitionedTransfer::post_receives() {
  awaits_pairing_ = false;
  if (receives_.empty()) {
    const std::size_t room = whole().bytes();
    if (!whole().is_dense()) packed_.resize(room);
    const std::byte* start = whole().is_dense() ? whole().start() : packed_.data();
    for (std::size_t partition = 0; partition < pairing_.partitions; ++partition) {
      const std::size_t position = std::min(partition * pairing_.bytes_each, room);
      const Buffer place(displaced(start, static_cast<std::ptrdiff_t>(position)),
                         std::min(pairing_.bytes_each, room - position));
      receives_.push_back(comm_.receive(place, *peer_, tag_for(partition), Traffic::partitions));
    }
  }
  is_handled_.assign(receives_.size(), false);
  for (Receive& receive : receives_) comm_.messenger().start(receive);
}

bool PartitionedTransfer::is_complete(std::size_t message) {
  if (end_ == End::sender) return is_handled_[message] && (!peer_ || sends_[message].done);
  if (!receives_[message].done) return false;
  if (const Buffer& place = receives_[message].buffer; !is_handled_[message] && !packed_.empty())
    whole().unpack(place.start() - packed_.data(), {place.start(), place.bytes()});
  is_handled_[message] = true;
  return true;
}

bool PartitionedTransfer::progress() {
  const bool has_learnt = (!has_partner_ || incoming_) && seek_partner();
  if (!has_partner_ || !is_idle()) return has_learnt;
  if (awaits_pairing_) post_receives();
  const std::size_t before = completed_;
  while (completed_ < pairing_.partitions && is_complete(completed_)) ++completed_;
  done = completed_ == pairing_.partitions;
  return done || has_learnt || completed_ != before;
}

// Where the partitions are empty, each stands for an equal share of the message.
bool PartitionedTransfer::has_arrived(int partition) {
  if (done || awaits_pairing_) return done;
  const bool is_empty = bytes_each() == 0 || pairing_.bytes_each == 0;
  const std::size_t own_share = is_empty ? pairing_.partitions : bytes_each();
  const std::size_t their_share = is_empty ? own_.number : pairing_.bytes_each;
  const std::size_t start = partition * own_share;
  const std::size_t end = std::min((start + own_share - 1) / their_share + 1, pairing_.partitions);
  for (std::size_t message = start / their_share; message < end; ++message) {
    if (!is_complete(message)) return false;
  }
  return true;
}

std::optional<Match> PartitionedTransfer::match() const {
  if (!peer_) return std::nullopt;
  return Match{*peer_, tag_, std::min(pairing_.partitions * pairing_.bytes_each, whole().bytes())};
}

void PartitionedTransfer::check() const {
  if (const std::size_t sent = pairing_.partitions * pairing_.bytes_each; sent > whole().bytes()) {
    fail(ErrorClass::truncated, "{} bytes from rank {}, tag {}, do not fit a {}-byte buffer", sent,
         *peer_, tag_, whole().bytes());
  }
}

}  // namespace pms
