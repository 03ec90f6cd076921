#include "message/messenger.hpp"

#include <thread>

#include "base/text.hpp"

namespace pms {

Messenger::Messenger(const Job& job, Link& link)
    : job_(job),
      link_(link),
      waiting_(link.waiting()),
      core_(job.core_logs(), job.rank()),
      tally_(job.tally()),
      sender_(link, job),
      receiver_(link, sender_, job),
      vigil_(job, job.plan().link == LinkKind::shm ? 0 : 1) {}

void Messenger::start(Send& send) {
  // A rank that only sends has had no reason to look at its link, where its credit may be waiting.
  for (int frames = 0; frames < most_frames_per_poll && sender_.lacks_only_credit(send); ++frames) {
    if (!take_frame()) break;
  }
  sender_.start(send);
  if (tally_ != nullptr) [[unlikely]] {
    tally_->count_send(index(send.to), send.buffer.bytes(),
                       send.comm_label != nullptr ? &Loads::program : &Loads::collective);
  }
}

void Messenger::catch_up() {
  int frames = 0;
  while (frames < most_frames_per_poll && advance()) ++frames;
}

void Messenger::start(Task& task) {
  tasks_.push_back(task);
  advance_tasks();
}

inline bool Messenger::take_frame() {
  Frame frame;
  if (!link_.peek(frame)) return false;
  dispatch(frame);
  link_.consume();
  ++frames_received_;
  return true;
}

// A task may run the program's operator. That and other threads may then call the library, and
// finish any other task, so the next one is looked up only afterwards.
bool Messenger::advance_tasks() {
  bool moved = false;
  for (Task* task = tasks_.front(); task != nullptr;) {
    if (!std::exchange(task->is_advancing, true)) {
      moved |= task->advance();
      task->is_advancing = false;
    }
    Task& visited = *std::exchange(task, task->links.next);
    if (visited.done) tasks_.erase(visited);
  }
  return moved;
}

bool Messenger::advance() {
  const bool received = take_frame();
  const bool sent = sender_.has_backlog() && sender_.push_backlog();
  const bool worked = !tasks_.empty() && advance_tasks();
  return received || sent || worked;
}

// The doorbell is for one sleeper, and would not ring for what another thread completes.
void Messenger::let_other_threads_in(Patience& patience, std::optional<Vigil::Watch>& watch,
                                     Awaited awaited) {
  const Call own = call;
  bool is_patient = false;
  {
    const Turn::Away away;
    is_patient = patience.pause();
    is_patient ? std::this_thread::yield()
               : std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  call = own;
  if (!is_patient) keep_vigil(watch, awaited);
}

void Messenger::keep_vigil(std::optional<Vigil::Watch>& watch, Awaited awaited) {
  if (!watch) vigil_.begin(watch.emplace(), describe_wait(awaited.probe));
  if (sender_.has_backlog()) return;
  if (vigil_.is_new_round(*watch)) list_needs(awaited);
  vigil_.confirm(*watch, sender_.frames_sent(), frames_received_);
}

// Another thread could still cancel a request, or send to a receive that takes any source.
void Messenger::list_needs(Awaited awaited) {
  constexpr std::size_t most_receives = 4096;
  for (const WorldRank rank : awaited.ranks) vigil_.need(rank);
  std::vector<const Receive*> receives = receiver_.matcher().posted(most_receives);
  if (awaited.probe != nullptr) receives.push_back(awaited.probe);
  for (const Receive* receive : receives) {
    if (!receive->cancellable && receive->pattern.source != Envelope::any)
      vigil_.need(receive->from);
  }
  for (const Send* send : sender_.offers()) {
    if (send != nullptr && !send->cancellable) vigil_.need(send->to);
  }
}

std::string Messenger::describe_wait(const Receive* probing) const {
  constexpr std::size_t most = 4;
  std::vector<std::string> items;
  const auto add = [&](const char* verb, std::optional<WorldRank> peer, int tag,
                       const std::string* comm) {
    std::string item =
        formatted("{} {}", verb, peer ? formatted("rank {}", index(*peer)) : "any rank");
    if (comm != nullptr)
      item += formatted(", {}, on {}", tag == Envelope::any ? "any tag" : formatted("tag {}", tag),
                        *comm);
    items.push_back(item);
  };
  std::vector<const Receive*> receives = receiver_.matcher().posted(most + 1);
  if (probing != nullptr) receives.insert(receives.begin(), probing);
  for (const Receive* receive : receives) {
    const bool wild = receive->pattern.source == Envelope::any;
    add("receives from", wild ? std::nullopt : std::optional(receive->from), receive->pattern.tag,
        receive->comm_label);
  }
  for (const Send* send : sender_.offers()) {
    if (items.size() > most) break;
    if (send != nullptr) add("sends to", send->to, send->envelope.tag, send->comm_label);
  }
  std::string text = describe_call != nullptr ? describe_call(call) : "";
  for (std::size_t i = 0; i < items.size() && i <= most; ++i)
    text += (i == 0 ? ": " : "; ") + (i < most ? items[i] : "and more");
  return text;
}

void Messenger::dispatch(const Frame& frame) {
  const Header header = decode(frame.header);
  switch (header.kind) {
    case FrameKind::eager:
    case FrameKind::offer: return receiver_.on_envelope(frame.source, header, frame.payload);
    case FrameKind::eager_more: return receiver_.on_eager_data(frame.source, frame.payload);
    case FrameKind::granted: return receiver_.on_granted_data(frame.source, frame.payload);
    case FrameKind::withdraw:
      return receiver_.on_withdraw(frame.source, header.ticket, header.bytes);
    case FrameKind::recall: return receiver_.on_recall(frame.source, header.ticket, header.bytes);
    case FrameKind::kept: return sender_.on_kept(header.ticket);
    case FrameKind::grant: return sender_.on_grant(header.ticket, header.bytes);
    case FrameKind::withdrawn: return sender_.on_withdrawn(header.ticket);
    case FrameKind::credit: return sender_.on_credit(frame.source, header.bytes);
  }
}

}  // namespace pms
