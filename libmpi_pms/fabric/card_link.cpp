#include "fabric/card_link.hpp"

#include <algorithm>

#include "base/thread.hpp"

namespace pms {

CardLink::CardLink(const Job& job, std::unique_ptr<Card> card)
    : job_(job),
      rank_on_node_(job.size()),
      outgoing_(packet_bytes),
      card_(std::move(card)),
      router_(job.mesh(), job.node(), packet_bytes),
      incoming_(packet_bytes) {
  for (int rank = 0; rank < job.size(); ++rank) {
    rank_on_node_[index(job.node_of(WorldRank{rank}))] = WorldRank{rank};
  }
  relay_ = thread_without_signals([this] { job_.ending_on_failure([this] { relay(); }); });
}

CardLink::~CardLink() { stop_relay(); }

void CardLink::stop_relay() {
  if (!relay_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    card_->interrupt();
  }
  relay_.join();
}

void CardLink::leave() {
  stop_relay();
  router_.leave();
  job_.ending_on_failure([this] {
    for (serve_card(); !router_.has_left(); serve_card()) card_->wait(awaited_events(), {});
    while ((card_->events() & write_buffer_empty) == 0) card_->wait(write_buffer_empty, {});
  });
}

CardEvents CardLink::awaited_events() const {
  return any_packet | any_failure | (router_.next_departure() ? write_buffer_empty : 0);
}

void CardLink::relay() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    serve_card();
    const CardEvents awaited = relay_awaits_ = awaited_events();
    lock.unlock();
    card_->wait(awaited, {});
    lock.lock();
  }
}

void CardLink::serve_card() {
  const CardEvents events = card_->events();
  card_->throw_failure(events);
  bool for_this_rank = false;
  for (const Direction from : directions) {
    if ((events & packet_from(from)) == 0) continue;
    for_this_rank |= router_.accept(from, {incoming_.data(), card_->read(from, incoming_)});
  }
  while (const auto departure = router_.next_departure()) {
    if (!card_->write(departure->direction, departure->packet)) break;
    router_.departed(departure->direction);
  }
  if (for_this_rank) {
    news_ = true;
    doorbell_.ring();
  }
}

// The rank serves the card while it is here anyway, and leaves to the relay what has to wait.
void CardLink::serve_card_for_rank() {
  job_.ending_on_failure([this] { serve_card(); });
  if (router_.next_departure() && (relay_awaits_ & write_buffer_empty) == 0) {
    relay_awaits_ |= write_buffer_empty;
    card_->interrupt();
  }
}

std::span<std::byte> CardLink::reserve(WorldRank to, std::size_t wanted) {
  destination_ = job_.node_of(to);
  const std::lock_guard lock(mutex_);
  const auto allowance = router_.allowance(destination_);
  if (!allowance) return {};
  return reserved_ = {outgoing_.data(), std::min(wanted, *allowance)};
}

void CardLink::commit(const FrameHeader& header) {
  const std::lock_guard lock(mutex_);
  router_.originate(destination_, header, reserved_);
  serve_card_for_rank();
}

bool CardLink::peek(Frame& frame) {
  const std::lock_guard lock(mutex_);
  if (!router_.next_arrival()) serve_card_for_rank();
  const auto arrival = router_.next_arrival();
  if (arrival) frame = {rank_on_node_[index(arrival->source)], arrival->header, arrival->payload};
  return arrival.has_value();
}

void CardLink::consume() {
  const std::lock_guard lock(mutex_);
  router_.consume();
  if (router_.next_departure()) serve_card_for_rank();
}

}  // namespace pms
