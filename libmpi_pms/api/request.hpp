// A message that the program starts in one call and completes in another.
#pragma once

#include <variant>

#include "api/arguments.hpp"
#include "comm/partitioned.hpp"

namespace pms::api {

// A message that has left at once. Only its status and a cancellation are still to be served.
struct Sent {
  explicit Sent(const Send& send)
      : to(send.to), tag(send.envelope.tag), bytes(send.buffer.bytes()), serial(send.serial) {}

  WorldRank to;
  int tag;
  std::size_t bytes;
  std::uint64_t serial;
};
// A message to or from MPI_PROC_NULL.
struct NoPeer {};
// Complete as soon as it has been copied to the attached buffer, unless it is being cancelled.
struct BufferedSend {
  Send send;
  std::shared_ptr<Send> copy;
};

// The buffer that a communicator's buffered sends use.
inline AttachedBuffer& buffer_for(const Comm& comm) {
  if (comm.attached_buffer) return *comm.attached_buffer;
  const auto of_session = running->session_buffers.find(comm.session);
  return of_session != running->session_buffers.end() ? *of_session->second
                                                      : running->attached_buffer;
}

// Open MPI sends a short message without the buffer, so its programs may have none, or too little.
inline std::shared_ptr<Send> send_buffered(const Comm& comm, const Send& send) {
  constexpr std::size_t open_mpis_eager_bytes = 4096;
  return buffer_for(comm).send(
      send, send.buffer.bytes() <= open_mpis_eager_bytes && lets_pass(Lapse::of_open_mpi));
}

// A file access, which has been made. A collective one is complete once the ranks know whether it
// has failed anywhere, and `check` then throws if it has.
struct Moved {
  std::size_t bytes;
  std::shared_ptr<Schedule> agreement;
  std::function<void()> check;
};
// A nonblocking or persistent collective. The request's datatype is the one that an operator of the
// program's is told. While it runs it has a copy of that handle, so that the operator can use it,
// and its attributes, after the program has freed its own.
struct Background {
  std::shared_ptr<Schedule> schedule;
};
using Partitioned = std::shared_ptr<PartitionedTransfer>;
// An access to a window. It has no transfer if it was complete at once.
struct Accessed {
  std::shared_ptr<rma::Transfer> transfer;
};
// Work of the program's own.
struct Generalized {
  MPI_Grequest_query_function* on_query;
  MPI_Grequest_free_function* on_free;
  MPI_Grequest_cancel_function* on_cancel;
  void* state;
  bool done = false;
  bool freed = false;
  int code = MPI_SUCCESS;
};

// The latest access to a window that has no request, and went on using its buffers after the call.
struct LatestAccess {
  std::weak_ptr<rma::Transfer> transfer;
  const void *data = nullptr, *result = nullptr;
};

// Never destroyed: a program's own static destructors may still call MPI.
inline LatestAccess& latest_access() {
  static auto& latest = *new LatestAccess;
  return latest;
}

// Copies that a request works on in place of the program's arrays, such as Fortran's sections.
class Staging {
 public:
  virtual ~Staging() = default;
  // Before each later start of a persistent request.
  virtual void copy_in() = 0;
  // Each time that the program learns that the request is done.
  virtual void copy_out() = 0;
};

// Waits until done(), or only tests it.
enum class Manner : std::uint8_t { wait, test };

template <class Done>
[[gnu::always_inline]] inline bool reach(Manner manner, Done done,
                                         const Receive* probing = nullptr) {
  if (manner == Manner::test) return running->messenger.poll(done);
  running->messenger.wait_until(done, {.probe = probing});
  return true;
}

// Where MPI_STATUS_IGNORE is not null, a null pointer still counts as one.
inline bool is_ignored(const void* status) {
  return status == MPI_STATUS_IGNORE || status == nullptr;
}

void set_empty(MPI_Status* status);
void set_no_peer(MPI_Status* status);
inline void set_found(MPI_Status* status, int source, int tag, std::size_t bytes) {
  if (is_ignored(status)) return;
  status->MPI_SOURCE = source;
  status->MPI_TAG = tag;
  face::set_cancelled(*status, 0);
  face::set_bytes(*status, bytes);
}
std::string truncation_of(const Receive& receive);

class Request {
 public:
  using Transfer = std::variant<Sent, Send, Receive, NoPeer, BufferedSend, Moved, Background,
                                Partitioned, Accessed, Generalized>;
  enum class Life : std::uint8_t { once, persistent };

  // `comm` is a handle or a Ref. `type` is kept alive, unless it is the null datatype.
  template <class Kind, class Owner>
  Request(const Kind& transfer, Life life, const Owner& comm, MPI_Datatype type)
      : life_(life),
        comm_(comm),
        type_(type != MPI_DATATYPE_NULL ? std::optional<Ref<Type>>(std::in_place, type)
                                        : std::nullopt),
        transfer_(transfer) {}
  // A variant's own destructor would cost every message a call and a jump.
  ~Request() {
    if (!is_message()) std::destroy_at(&transfer_);
  }

  MPI_Comm comm() const { return comm_.slot().handle(); }
  bool is_active() const { return active_; }
  bool is_persistent() const { return life_ == Life::persistent; }
  bool is_send() const { return std::holds_alternative<Send>(transfer_); }
  bool has_no_peer() const { return std::holds_alternative<NoPeer>(transfer_); }
  bool is_done() const { return (done_ == nullptr || *done_) && (!awaited_ || are_sends_done()); }

  // It is not done before these sends are, which have been started elsewhere.
  void await(AttachedBuffer::Sends sends) {
    awaited_ = std::make_unique<AttachedBuffer::Sends>(std::move(sends));
    if (!are_sends_done()) running->messenger.keep_moving();
  }

  void keep(std::unique_ptr<Staging> staging) { staging_ = std::move(staging); }
  // A number by which a binding can tell it from a later request in the same slot.
  std::uint32_t& stamp() { return stamp_; }

  [[gnu::always_inline]] void start() {
    if (staging_) [[unlikely]]
      staging_->copy_in();
    if (auto* receive = std::get_if<Receive>(&transfer_)) return start_message(*receive);
    if (auto* send = std::get_if<Send>(&transfer_)) return start_message(*send);
    if (!std::holds_alternative<Sent>(transfer_)) return start_other();
    active_ = true;
  }
  void cancel();
  // For a request that the program waits for, and so can no longer cancel; see Messenger::buffer().
  void buffer() {
    if (auto* send = std::get_if<Send>(&transfer_)) running->messenger.buffer(*send);
  }
  // For a request that is done: ends it if it is a message with nothing to report or copy back.
  bool conclude_quietly() {
    const auto* receive = std::get_if<Receive>(&transfer_);
    if (staging_ || !is_message() || (receive != nullptr && receive->truncated())) return false;
    active_ = false;
    return true;
  }
  // Of a request that is done. The error, if any, is for the caller to throw.
  void describe(MPI_Status* status);
  std::optional<CodedError> conclude();
  // The program has freed it.
  void abandon();
  // Whether the messenger no longer refers to it, so that it may be destroyed.
  bool is_idle() const;
  PartitionedTransfer* partitioned() const {
    const auto* found = std::get_if<Partitioned>(&transfer_);
    return found != nullptr ? found->get() : nullptr;
  }
  Generalized* generalized() { return std::get_if<Generalized>(&transfer_); }

 private:
  bool is_message() const {
    static_assert(std::is_trivially_destructible_v<std::variant<Sent, Send, Receive>>);
    return std::holds_alternative<Sent>(transfer_) || std::holds_alternative<Send>(transfer_) ||
           std::holds_alternative<Receive>(transfer_);
  }
  template <class Message>
  [[gnu::always_inline]] void start_message(Message& message) {
    message.cancellable = true;
    done_ = &message.done;
    running->messenger.start(message);
    active_ = true;
    if (!message.done) running->messenger.keep_moving();
  }
  void start_other();
  void restore_send(Sent sent);
  bool are_sends_done() const;
  std::optional<CodedError> conclude_with_callbacks();

  Life life_;
  bool active_ = false;
  std::uint32_t stamp_ = 0;
  const bool* done_ = nullptr;
  std::unique_ptr<AttachedBuffer::Sends> awaited_;
  std::unique_ptr<Staging> staging_;
  Ref<Comm> comm_;
  std::optional<Ref<Type>> type_;
  union {
    Transfer transfer_;
  };
};

template <class Transfer>
void make_request(const Transfer& transfer, Request::Life life, MPI_Comm comm, MPI_Datatype type,
                  MPI_Request* request) {
  MPI_Request& result = out(request);
  auto& slot = Slot<Request>::create(transfer, life, comm, type);
  try {
    if (life == Request::Life::once) slot->start();
  } catch (...) {
    result = slot.take_back();
    throw;
  }
  result = slot.handle();
}

// Has `blocking` write a collective on `comm` down without running it, and makes that a
// request. `operand_type` is null unless an operator is told one.
void defer(MPI_Comm comm, MPI_Datatype operand_type, MPI_Request* request, const char* call,
           const std::function<void()>& blocking, Request::Life life = Request::Life::once);
// The same, as a whole entry point. `blocking` may be another, whose errors then count as its own.
int in_background(MPI_Comm comm, MPI_Datatype operand_type, MPI_Request* request,
                  const std::function<void()>& blocking, const char* call = __builtin_FUNCTION());

// The same for a persistent collective.
int plan(MPI_Comm comm, MPI_Datatype operand_type, MPI_Info info, MPI_Request* request,
         const std::function<void()>& blocking, const char* call = __builtin_FUNCTION());

}  // namespace pms::api
