#include "message/messenger.hpp"

#include "base/error.hpp"
#include "choices/messages.hpp"

namespace pms {

Messenger::Messenger(const Job& job, Link& link)
    : job_(job),
      link_(link),
      frames_per_poll_(static_cast<int>(message_choices().frames_per_poll())),
      waiter_(job, link, call),
      sender_(link, job),
      receiver_(link, sender_, job) {}

// It goes on with those that complete a posted receive, as far as they come from this host.
[[gnu::always_inline]] inline bool Messenger::take_frame(bool is_nearby) {
  if (!(is_nearby ? link_.peek_nearby(frame_) : link_.peek(frame_))) return false;
  if (!receiver_.deliver_at_once(frame_)) dispatch(frame_);
  do {
    link_.consume();
    ++frames_received_;
  } while (receiver_.matcher().has_receives() && link_.peek_nearby(frame_) &&
           receiver_.deliver_at_once(frame_));
  return true;
}

[[gnu::noinline]] bool Messenger::take_rare_frame() { return take_frame(false); }

[[gnu::hot]] void Messenger::start_in_steps(Send& send) {
  if (observers.are_listening()) [[unlikely]]
    observers.tell(&Observer::on_send, send);
  // A rank that only sends has had no reason to look at its link, where its credit may be waiting.
  for (int frames = 0; frames < frames_per_poll_ && sender_.lacks_only_credit(send); ++frames) {
    if (!take_rare_frame()) break;
  }
  if (send.to != job_.rank() || !receiver_.take_from_self(send)) sender_.start(send);
}

void Messenger::catch_up() {
  int frames = 0;
  while (frames < frames_per_poll_ && progress()) ++frames;
}

void Messenger::start(Task& task) {
  tasks_.push_back(task);
  progress_tasks();
}

// A task may run the program's operator. That and other threads may then call the library, and
// finish any other task, so the next one is looked up only afterwards.
bool Messenger::progress_tasks(bool in_background) {
  bool moved = false;
  for (Task* task = tasks_.front(); task != nullptr;) {
    if (!(in_background && task->may_call_program) && !std::exchange(task->is_in_progress, true)) {
      moved |= task->progress();
      task->is_in_progress = false;
    }
    Task& visited = *std::exchange(task, task->links.next);
    if (visited.done) tasks_.erase(visited);
  }
  return moved;
}

[[gnu::hot]] bool Messenger::progress(bool is_nearby) {
  polls_.store(polls() + 1, std::memory_order_relaxed);
  const bool received = take_frame(is_nearby);
  const bool sent = sender_.has_backlog() && sender_.push_backlog();
  const bool worked = !tasks_.empty() && progress_tasks();
  return received || sent || worked;
}

ProgressThread& Messenger::progress_thread() {
  if (!progress_thread_) progress_thread_ = std::make_unique<ProgressThread>(*this, link_);
  return *progress_thread_;
}

void Messenger::stop_progress_thread() { progress_thread_.reset(); }

// With no thread to be had, transfers go on in the program's next call.
void Messenger::try_progress_thread() {
  try {
    if (!lacks_threads_) progress_thread();
  } catch (const Error&) {
    lacks_threads_ = true;
  }
}

void Messenger::tell_other_threads() const {
  waiter_.wake_finished();
  if (progress_thread_ && (has_backlog() || !tasks_.empty())) progress_thread_->hand_over();
}

bool Messenger::progress_in_background() {
  const bool received = take_rare_frame();
  const bool sent = sender_.push_backlog();
  const bool moved = progress_tasks(true) || received || sent;
  if (moved) waiter_.wake_finished();
  return moved;
}

bool Messenger::has_open_transfers() const {
  return !tasks_.empty() || sender_.has_open_sends() || receiver_.has_open_receives();
}

void Messenger::sleep_unless(const std::function<bool()>& done, Waiter::Wait& wait,
                             Awaited awaited) {
  std::chrono::microseconds limit = waiter_.next_nap(wait);
  if (wait.long_naps != 0)
    observers.tell(&Observer::on_long_sleep, {awaited, wait.long_naps == 1, limit});
  if (has_backlog()) limit = std::min(limit, link_.room_retry().value_or(limit));
  waiter_.sleep_unless([&] { return done() || has_task_with_news(); }, limit, wait);
  if (progress_thread_ && GlobalLock::is_enabled()) progress_thread_->engage();
}

void Messenger::register_handler(FrameKind kind, FrameHandler handler) {
  const auto number = static_cast<std::size_t>(kind);
  if (kind < FrameKind::first_of_higher_layers || number >= frame_kinds || handlers_[number])
    fail(ErrorClass::other, "frames of kind {} cannot get a new handler", number);
  handlers_[number] = std::move(handler);
}

void Messenger::send_frame(WorldRank to, const Header& header, std::span<const std::byte> payload) {
  if (payload.size() > whole_payload_bytes)
    fail(ErrorClass::other, "a payload of {} bytes does not fit one frame", payload.size());
  sender_.send_control(to, header, payload);
}

[[gnu::hot, gnu::noinline]] void Messenger::dispatch(const Frame& frame) {
  const Header header = decode(frame.header);
  switch (header.kind) {
    using enum FrameKind;
    case eager:
    case rts: return receiver_.on_envelope(frame.source, header, frame.payload);
    case eager_data: return receiver_.on_eager_data(frame.source, frame.payload);
    case rendezvous_data: return receiver_.on_rendezvous_data(frame.source, frame.payload);
    case cancel_rendezvous:
    case cancel_eager: return receiver_.on_cancel(frame.source, header);
    case rdma_done: return receiver_.on_rdma_done(header.bytes);
    case cts: return sender_.on_cts(header.send_id, header.bytes);
    case fin: return sender_.on_fin(header.send_id);
    case cancel_ack: return sender_.on_cancel_ack(header.send_id);
    case credit: return sender_.on_credit(frame.source, header.bytes);
    default:
      const auto number = static_cast<std::size_t>(header.kind);
      if (number >= frame_kinds || !handlers_[number]) refuse(frame.source, number);
      handlers_[number](frame, header);
  }
}

void Messenger::refuse(WorldRank source, std::size_t kind) const {
  job_.abort(formatted("{} has sent a frame of the unknown kind {}", job_.name(source), kind), 1);
}

}  // namespace pms
