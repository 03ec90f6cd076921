#include "api/request.hpp"

namespace pms::api {
namespace {

CodedError callback_error(int code) {
  return {code, formatted("a function of the request returned {}", code)};
}

void check_callback(int code) {
  if (code != MPI_SUCCESS) throw callback_error(code);
}

}  // namespace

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
  } else if (auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    done_ = nullptr;
    buffered->copy = running->attached_buffer.send(buffered->send);
  } else if (const auto* schedule = std::get_if<Background>(&transfer_)) {
    (*schedule)->start();
    done_ = &(*schedule)->done;
  } else if (generalized() != nullptr) {
    done_ = &generalized()->done;
  }
  active_ = true;
}

void Request::cancel() {
  if (!active_) return;
  if (auto* receive = std::get_if<Receive>(&transfer_)) running->messenger.cancel(*receive);
  if (auto* send = std::get_if<Send>(&transfer_)) running->messenger.cancel(*send);
  if (const auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    running->messenger.cancel(*buffered->copy);
    done_ = &buffered->copy->done;
  }
  if (std::holds_alternative<Background>(transfer_))
    fail(ErrorClass::request, "a collective cannot be cancelled");
  if (const Generalized* work = generalized())
    check_callback(work->on_cancel(work->state, work->done));
}

void Request::describe(MPI_Status* status) {
  if (Generalized* work = generalized()) {
    MPI_Status own{};
    work->code = work->on_query(work->state, status != MPI_STATUS_IGNORE ? status : &own);
    return;
  }
  if (status == MPI_STATUS_IGNORE) return;
  if (const auto* receive = std::get_if<Receive>(&transfer_)) {
    set_found(status, receive->match.source, receive->match.tag, receive->bytes_received());
    status->pms_cancelled = static_cast<int>(receive->cancelled);
  } else if (const auto* send = std::get_if<Send>(&transfer_)) {
    set_found(status, send->envelope.source, send->envelope.tag, send->buffer.bytes());
    status->pms_cancelled = static_cast<int>(send->cancelled);
  } else if (const auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    set_no_peer(status);
    status->pms_cancelled = static_cast<int>(buffered->copy->cancelled);
  } else if (const auto* moved = std::get_if<Moved>(&transfer_)) {
    set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, moved->bytes);
  } else if (std::holds_alternative<Background>(transfer_)) {
    set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, 0);
  } else {
    set_no_peer(status);
  }
}

std::optional<CodedError> Request::conclude() {
  active_ = false;
  if (const auto* receive = std::get_if<Receive>(&transfer_);
      receive != nullptr && receive->truncated()) {
    return CodedError(MPI_ERR_TRUNCATE, truncation_of(*receive), comm_);
  }
  if (const auto* schedule = std::get_if<Background>(&transfer_)) {
    if (const auto misfit = (*schedule)->misfit())
      return CodedError(MPI_ERR_TRUNCATE, *misfit, comm_);
  } else if (const Generalized* work = generalized()) {
    const int freeing = work->on_free(work->state);
    const int code = work->code != MPI_SUCCESS ? work->code : freeing;
    if (code != MPI_SUCCESS) return callback_error(code);
  }
  return std::nullopt;
}

// Generalized work that is not yet complete is freed when it completes.
void Request::abandon() {
  Generalized* work = generalized();
  if (work == nullptr) return;
  work->freed = true;
  if (work->done) check_callback(work->on_free(work->state));
}

int in_background(MPI_Comm comm, MPI_Datatype type, MPI_Request* request,
                  const std::function<int()>& blocking, const char* call) {
  int code = MPI_SUCCESS;
  const auto body = [&] {
    out(request) = MPI_REQUEST_NULL;
    Team::Deferral deferral(team_of(comm));
    running->deferring_call = call;
    code = blocking();
    running->deferring_call = nullptr;
    if (code == MPI_SUCCESS)
      make_request(deferral.schedule(), Request::Life::once, comm,
                   Slot<MPI_Datatype>::find(type) != nullptr ? type : MPI_BYTE, request);
  };
  const int own_code = enter(comm, body, call);
  return own_code != MPI_SUCCESS ? own_code : code;
}

}  // namespace pms::api
