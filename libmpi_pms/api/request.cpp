#include "api/request.hpp"

namespace pms::api {

void set_empty(MPI_Status* status) {
  if (status != MPI_STATUS_IGNORE) *status = {MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_SUCCESS, 0, 0};
}

void set_no_peer(MPI_Status* status) { set_found(status, MPI_PROC_NULL, MPI_ANY_TAG, 0); }

std::string truncation_of(const Receive& receive) {
  return formatted("{} bytes from rank {}, tag {}, do not fit a {}-byte buffer",
                   receive.match.bytes, receive.match.source, receive.match.tag,
                   receive.buffer.bytes());
}

void Request::start() {
  if (auto* receive = std::get_if<Receive>(&transfer_)) {
    running->messenger.start(*receive);
    done_ = &receive->done;
  } else if (auto* send = std::get_if<Send>(&transfer_)) {
    running->messenger.start(*send);
    done_ = &send->done;
  } else if (const auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    running->attached_buffer.send(buffered->send);
  }
  active_ = true;
}

void Request::cancel() {
  if (!active_) return;
  if (auto* receive = std::get_if<Receive>(&transfer_)) running->messenger.cancel(*receive);
  if (auto* send = std::get_if<Send>(&transfer_)) running->messenger.cancel(*send);
}

void Request::describe(MPI_Status* status) const {
  if (status == MPI_STATUS_IGNORE) return;
  if (const auto* receive = std::get_if<Receive>(&transfer_)) {
    set_found(status, receive->match.source, receive->match.tag, receive->bytes_received());
    status->pms_cancelled = static_cast<int>(receive->cancelled);
  } else if (const auto* send = std::get_if<Send>(&transfer_)) {
    set_found(status, send->envelope.source, send->envelope.tag, send->buffer.bytes());
    status->pms_cancelled = static_cast<int>(send->cancelled);
  } else {
    set_no_peer(status);
  }
}

std::optional<CodedError> Request::error() const {
  const auto* receive = std::get_if<Receive>(&transfer_);
  if (receive == nullptr || !receive->truncated()) return std::nullopt;
  return CodedError(MPI_ERR_TRUNCATE, truncation_of(*receive), comm_);
}

}  // namespace pms::api
