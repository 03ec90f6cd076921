#include "api/request.hpp"

#include "api/callback.hpp"

namespace pms::api {
namespace {

void check_callback(int code) {
  if (code == MPI_SUCCESS) return;
  throw CodedError(code, formatted("a function of the request returned {}", code));
}

// No callback runs and no other thread enters while it lives.
class DeferredCall {
 public:
  DeferredCall(Team& team, Schedule::Manner manner, const char* call) : deferral_(team, manner) {
    running->deferring_call = call;
  }
  DeferredCall(const DeferredCall&) = delete;
  DeferredCall& operator=(const DeferredCall&) = delete;
  ~DeferredCall() { running->deferring_call = nullptr; }

  const std::shared_ptr<Schedule>& schedule() const { return deferral_.schedule(); }

 private:
  Team::Deferral deferral_;
};

}  // namespace

void set_empty(MPI_Status* status) {
  set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, 0);
  if (!is_ignored(status)) status->MPI_ERROR = MPI_SUCCESS;
}

void set_no_peer(MPI_Status* status) { set_found(status, MPI_PROC_NULL, MPI_ANY_TAG, 0); }

std::string truncation_of(const Receive& receive) {
  return formatted("{} bytes from rank {}, tag {}, do not fit a {}-byte buffer",
                   receive.match.bytes, receive.match.source, receive.match.tag,
                   receive.buffer.bytes());
}

bool Request::are_sends_done() const {
  while (!awaited_->empty() && awaited_->front()->done) awaited_->pop_front();
  return awaited_->empty();
}

bool Request::is_idle() const {
  return (!active_ || is_done()) && (partitioned() == nullptr || partitioned()->is_idle());
}

void Request::start_other() {
  if (auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    done_ = nullptr;
    buffered->copy = send_buffered(*comm_.slot(), buffered->send);
  } else if (const auto* collective = std::get_if<Background>(&transfer_)) {
    if (!type_->slot().is_predefined()) type_->slot().hand_out();
    done_ = &collective->schedule->done;
    collective->schedule->start();
  } else if (PartitionedTransfer* partitions = partitioned()) {
    done_ = &partitions->done;
    partitions->start();
  } else if (const auto* moved = std::get_if<Moved>(&transfer_)) {
    if (moved->agreement) done_ = &moved->agreement->done;
  } else if (const auto* access = std::get_if<Accessed>(&transfer_);
             access != nullptr && access->transfer) {
    done_ = &access->transfer->answer.done;
    await({std::shared_ptr<Send>(access->transfer, &access->transfer->data)});
  } else if (generalized() != nullptr) {
    done_ = &generalized()->done;
  }
  active_ = true;
  if (!is_done() && generalized() == nullptr) running->messenger.keep_moving();
}

// As the messenger had left it, but for the data.
void Request::restore_send(Sent sent) {
  const Team& team = *comm_->team;
  Send& send = transfer_.emplace<Send>(Send{.buffer = {nullptr, sent.bytes},
                                            .to = sent.to,
                                            .envelope = {.source = team.rank(), .tag = sent.tag},
                                            .comm_label = &team.label(),
                                            .cancellable = true,
                                            .done = true,
                                            .step = Send::Step::eager,
                                            .serial = sent.serial,
                                            .position = sent.bytes,
                                            .end = sent.bytes});
  done_ = &send.done;
}

void Request::cancel() {
  if (!active_) return;
  if (const auto* sent = std::get_if<Sent>(&transfer_)) restore_send(*sent);
  if (auto* receive = std::get_if<Receive>(&transfer_)) running->messenger.cancel(*receive);
  if (auto* send = std::get_if<Send>(&transfer_)) running->messenger.cancel(*send);
  if (const auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    running->messenger.cancel(*buffered->copy);
    done_ = &buffered->copy->done;
  }
  if (std::holds_alternative<Background>(transfer_))
    fail(ErrorClass::request, "a collective cannot be cancelled");
  if (partitioned() != nullptr)
    fail(ErrorClass::request, "a partitioned message cannot be cancelled");
  if (const Generalized* work = generalized())
    check_callback(run_callback(work->on_cancel, work->state, work->done));
}

[[gnu::hot]] void Request::describe(MPI_Status* status) {
  if (staging_) [[unlikely]]
    staging_->copy_out();
  if (Generalized* work = generalized()) {
    MPI_Status own{};
    work->code = run_callback(work->on_query, work->state, is_ignored(status) ? &own : status);
    return;
  }
  if (is_ignored(status)) return;
  if (const auto* receive = std::get_if<Receive>(&transfer_)) {
    set_found(status, receive->match.source, receive->match.tag, receive->bytes_received());
    face::set_cancelled(*status, static_cast<int>(receive->cancelled));
  } else if (const auto* sent = std::get_if<Sent>(&transfer_)) {
    set_found(status, comm_->team->rank(), sent->tag, sent->bytes);
  } else if (const auto* send = std::get_if<Send>(&transfer_)) {
    set_found(status, send->envelope.source, send->envelope.tag, send->buffer.bytes());
    face::set_cancelled(*status, static_cast<int>(send->cancelled));
  } else if (const auto* buffered = std::get_if<BufferedSend>(&transfer_)) {
    set_no_peer(status);
    face::set_cancelled(*status, static_cast<int>(buffered->copy->cancelled));
  } else if (const auto* moved = std::get_if<Moved>(&transfer_)) {
    set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, moved->bytes);
  } else if (std::holds_alternative<Background>(transfer_)) {
    set_found(status, MPI_ANY_SOURCE, MPI_ANY_TAG, 0);
  } else if (partitioned() != nullptr && partitioned()->match()) {
    const Match match = *partitioned()->match();
    set_found(status, match.source, match.tag, match.bytes);
  } else {
    set_no_peer(status);
  }
}

[[gnu::hot]] std::optional<CodedError> Request::conclude() {
  active_ = false;
  if (const auto* receive = std::get_if<Receive>(&transfer_);
      receive != nullptr && receive->truncated()) {
    return CodedError(MPI_ERR_TRUNCATE, truncation_of(*receive), comm_);
  }
  if (!std::holds_alternative<Background>(transfer_) && !std::holds_alternative<Moved>(transfer_) &&
      partitioned() == nullptr && generalized() == nullptr)
    return std::nullopt;
  return conclude_with_callbacks();
}

[[gnu::noinline]] std::optional<CodedError> Request::conclude_with_callbacks() {
  try {
    if (auto* collective = std::get_if<Background>(&transfer_)) {
      if (MPI_Datatype copy = type_->slot().handle();
          !type_->slot().is_predefined() && type_->slot().is_live())
        free_with_attributes<Type>(copy);
      collective->schedule->check();
    } else if (partitioned() != nullptr) {
      partitioned()->check();
    } else if (const auto* moved = std::get_if<Moved>(&transfer_)) {
      if (moved->check) moved->check();
    } else if (const Generalized* work = generalized()) {
      const int freeing = run_callback(work->on_free, work->state);
      check_callback(work->code != MPI_SUCCESS ? work->code : freeing);
    }
    return std::nullopt;
  } catch (const std::exception& error) {
    const CodedError cause = coded(error);
    return cause.thrown() ? cause : CodedError(cause.code(), cause.what(), comm_);
  }
}

// Generalized work that is not yet complete is freed when it completes.
void Request::abandon() {
  Generalized* work = generalized();
  if (work == nullptr) return;
  work->freed = true;
  if (work->done) check_callback(run_callback(work->on_free, work->state));
}

void defer(MPI_Comm comm, MPI_Datatype operand_type, MPI_Request* request, const char* call,
           const std::function<void()>& blocking, Request::Life life) {
  out(request) = MPI_REQUEST_NULL;
  Background collective;
  {
    const DeferredCall deferred(
        team_of(comm),
        life == Request::Life::once ? Schedule::Manner::background : Schedule::Manner::persistent,
        call);
    blocking();
    collective.schedule = deferred.schedule();
  }
  running->messenger.call = {call, bits_of(comm)};
  make_request(collective, life, comm,
               Slot<Type>::find(operand_type) != nullptr ? operand_type : MPI_BYTE, request);
}

int in_background(MPI_Comm comm, MPI_Datatype operand_type, MPI_Request* request,
                  const std::function<void()>& blocking, const char* call) {
  const auto body = [&] { defer(comm, operand_type, request, call, blocking); };
  return enter(comm, body, call);
}

int plan(MPI_Comm comm, MPI_Datatype operand_type, MPI_Info info, MPI_Request* request,
         const std::function<void()>& blocking, const char* call) {
  const auto body = [&] {
    check_hints(info);
    defer(comm, operand_type, request, call, blocking, Request::Life::persistent);
  };
  return enter(comm, body, call);
}

}  // namespace pms::api
