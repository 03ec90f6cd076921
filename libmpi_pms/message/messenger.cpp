#include "message/messenger.hpp"

namespace pms {

Messenger::Messenger(const Job& job, Link& link)
    : job_(job),
      link_(link),
      waiting_(link.waiting()),
      sender_(link, job),
      receiver_(link, sender_, job) {}

void Messenger::start(Send& send) {
  // A rank that only sends has had no reason to look at its link, where its credit may be waiting.
  for (int frames = 0; frames < most_frames_per_poll && sender_.lacks_only_credit(send); ++frames) {
    if (!advance()) break;
  }
  sender_.start(send);
}

void Messenger::catch_up() {
  int frames = 0;
  while (frames < most_frames_per_poll && advance()) ++frames;
}

bool Messenger::advance() {
  Frame frame;
  const bool received = link_.peek(frame);
  if (received) {
    dispatch(frame);
    link_.consume();
  }
  const bool sent = sender_.has_backlog() && sender_.push_backlog();
  return received || sent;
}

void Messenger::dispatch(const Frame& frame) {
  const Header header = decode(frame.header);
  switch (header.kind) {
    case FrameKind::eager:
    case FrameKind::offer: return receiver_.on_envelope(frame.source, header, frame.payload);
    case FrameKind::eager_more: return receiver_.on_eager_data(frame.source, frame.payload);
    case FrameKind::granted: return receiver_.on_granted_data(frame.source, frame.payload);
    case FrameKind::withdraw: return receiver_.on_withdraw(frame.source, header.ticket);
    case FrameKind::grant: return sender_.on_grant(header.ticket, header.bytes);
    case FrameKind::withdrawn: return sender_.on_withdrawn(header.ticket);
    case FrameKind::credit: return sender_.on_credit(frame.source, header.bytes);
  }
}

}  // namespace pms
