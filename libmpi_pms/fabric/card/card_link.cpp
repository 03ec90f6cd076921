#include "card/card_link.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/system.hpp"
#include "base/thread.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr const char* start_timeout_variable = "PMS_START_TIMEOUT";
constexpr std::uint32_t usual_start_timeout = 120;
constexpr auto time_for_alarms = 1s;
constexpr auto tick = torus::CableMonitor::tick;

}  // namespace

// Even with a core to itself, the rank yields, because it shares the core with the relay thread.
CardLink::CardLink(const Job& job, std::unique_ptr<Card> card)
    : Link(job, {.waiting = Waiting::yield,
                 .cables = job.plan().link == LinkKind::pms ? Cables::real : Cables::emulated,
                 .has_host_per_node = true,
                 .helper_threads = 1}),
      job_(job),
      rank_on_node_(job.size()),
      outgoing_(packet_bytes),
      card_(std::move(card)),
      router_(job.mesh(), job.node()),
      monitor_(job, *card_, router_),
      incoming_(packet_bytes) {
  doorbell_ = doorbells_ = &own_doorbell_;
  for (int rank = 0; rank < job.size(); ++rank) {
    rank_on_node_[index(job.node_of(WorldRank{rank}))] = WorldRank{rank};
  }
  // The emulator's cables cannot be plugged wrongly.
  if (job.plan().link == LinkKind::pms) router_.greet();
  // A launcher knows whether a rank is still to come. Without one, only time tells.
  if (job.plan().link == LinkKind::pms && !job.has_launcher()) {
    const auto seconds =
        number_in_environment(start_timeout_variable).value_or(usual_start_timeout);
    if (seconds != 0) start_deadline_ = Clock::now() + std::chrono::seconds(seconds);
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
    for (serve_card(); !monitor_.may_go(Clock::now()); serve_card())
      card_->wait(awaited_events(), router_.all_are_leaving() ? tick : longest_sleep());
    if (const auto port = router_.unconfirmed()) card_->reset(*port);
  });
}

// That a packet has left matters at once only for a probe or a last frame. A failure is an event.
bool CardLink::awaits_room() const {
  const std::optional<Direction> port = router_.unconfirmed();
  return router_.next_departure() ||
         (port && (router_.is_closing() || router_.routes().is_dead(*port)));
}

CardEvents CardLink::awaited_events() const {
  return any_packet | any_failure | (awaits_room() ? write_buffer_empty : 0);
}

void CardLink::relay() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    serve_card();
    const CardEvents awaited = relay_awaits_ = awaited_events();
    const Timeout limit = longest_sleep();
    relay_ticks_ = monitor_.is_active();
    lock.unlock();
    card_->wait(awaited, limit);
    lock.lock();
  }
}

Timeout CardLink::longest_sleep() const {
  if (monitor_.is_active()) return tick;
  return start_deadline_ ? Timeout(250ms) : Timeout();
}

void CardLink::serve_card() {
  try {
    move_packets();
    if (start_deadline_) check_for_silence();
  } catch (const Error& error) {
    if (!job_.has_launcher()) warn_neighbours(error.what());
    throw;
  }
}

// A packet that nobody takes blocks the write buffer, and with it the greetings behind it. So the
// neighbours of such a node hear nothing either, and the error lists every silent cable.
void CardLink::check_for_silence() {
  const std::vector<Direction> silent = router_.silent_cables();
  if (silent.empty()) return start_deadline_.reset();
  if (Clock::now() < *start_deadline_) return;
  std::string cables;
  for (const Direction from : silent)
    cables += (cables.empty() ? "" : " or ") + card_->cable_name(from);
  fail(ErrorClass::other,
       "nothing has come over {}; check that the program runs on every node, that the machine is "
       "cabled as {}, and that {} is long enough",
       cables, job_.mesh().shape(), start_timeout_variable);
}

// With no launcher to end the other nodes, each passes the cause on before it ends. It keeps taking
// packets for the whole time, so that its neighbours can do the same.
void CardLink::warn_neighbours(std::string_view cause) {
  const Router::Packet alarm = Router::alarm(cause);
  std::vector<Direction> untold(directions.begin(), directions.end());
  std::erase_if(untold, [this](Direction port) { return router_.routes().is_dead(port); });
  for (const auto end = Clock::now() + time_for_alarms; Clock::now() < end;) {
    const CardEvents events =
        card_->await(any_packet | (untold.empty() ? 0 : write_buffer_empty), 50ms);
    try {
      for (const Direction from : directions) {
        if ((events & packet_from(from)) != 0) card_->read(from, incoming_);
      }
    } catch (const Error&) {
      continue;  // That cable has failed, and the others may still work.
    }
    if ((events & write_buffer_empty) == 0) continue;
    card_->offer(untold.front(), alarm);
    untold.erase(untold.begin());
  }
}

void CardLink::move_packets() {
  const CardEvents events = card_->events();
  monitor_.note(events);
  bool for_this_rank = false;
  for (const Direction from : directions) {
    if ((events & packet_from(from)) == 0) continue;
    for_this_rank |= router_.accept(from, {incoming_.data(), card_->read(from, incoming_)});
  }
  if (monitor_.is_active()) monitor_.tend(Clock::now());
  send_packets(events);
  if (for_this_rank) {
    news_ = true;
    own_doorbell_.ring();
  }
}

// Each packet's fate is known before the next is written.
void CardLink::send_packets(CardEvents events) {
  for (bool has_room = (events & write_buffer_empty) != 0; has_room;) {
    const auto departure = router_.next_departure();
    if (!departure || !card_->offer(departure->direction, departure->packet)) return;
    router_.departed(departure->direction);
    if (!router_.next_departure()) return;
    events = card_->events();
    monitor_.note(events);
    has_room = (events & write_buffer_empty) != 0;
  }
}

// The rank serves the card while it is here anyway, and leaves to the relay what has to wait.
void CardLink::serve_card_for_rank() {
  job_.ending_on_failure([this] { serve_card(); });
  if ((awaits_room() && (relay_awaits_ & write_buffer_empty) == 0) ||
      (monitor_.is_active() && !relay_ticks_)) {
    relay_awaits_ = awaited_events();
    relay_ticks_ = monitor_.is_active();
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
