// Sending, receiving and probing.
#include "api/arguments.hpp"
#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

enum class Mode : std::uint8_t { standard, synchronous, buffered };
using Life = Request::Life;

// The checked arguments of a send and a receive. Each converts to its transfer where that is to
// lie. A copy of a struct that was just written would have to wait for every earlier store, and the
// last message's store takes as long as a cache line's trip.
struct SendArguments {
  operator Send() const {
    Send send = team.send(buffer, to, tag);
    send.synchronous = synchronous;
    return send;
  }

  const Team& team;
  Buffer buffer;
  int to, tag;
  bool synchronous;
};
struct ReceiveArguments {
  operator Receive() const { return team.receive(buffer, from, tag); }

  const Team& team;
  Buffer buffer;
  int from, tag;
};

[[gnu::always_inline]] inline SendArguments check_send(const void* data, MPI_Count count,
                                                       MPI_Datatype type, int to, int tag,
                                                       MPI_Comm comm) {
  const Team& team = team_of(comm);
  Buffer buffer = buffer_of(data, count, type);
  tag_of(tag);
  return {team, buffer, to != MPI_PROC_NULL ? rank_in(team, to) : 0, tag, running->sends_wait};
}

[[gnu::always_inline]] inline ReceiveArguments check_receive(void* data, MPI_Count count,
                                                             MPI_Datatype type, int from, int tag,
                                                             MPI_Comm comm) {
  const Team& team = team_of(comm);
  Buffer buffer = buffer_of(data, count, type);
  const int wanted_tag = tag == MPI_ANY_TAG ? Envelope::any : tag_of(tag);
  const bool is_named = from != MPI_ANY_SOURCE && from != MPI_PROC_NULL;
  return {team, buffer, is_named ? rank_in(team, from) : Envelope::any, wanted_tag};
}

// Both are empty if the peer is MPI_PROC_NULL.
[[gnu::always_inline]] inline std::optional<Send> send_of(const void* data, MPI_Count count,
                                                          MPI_Datatype type, int to, int tag,
                                                          MPI_Comm comm) {
  SendArguments arguments = check_send(data, count, type, to, tag, comm);
  if (to == MPI_PROC_NULL) return std::nullopt;
  return std::optional<Send>(std::in_place, arguments);
}

[[gnu::always_inline]] inline std::optional<Receive> receive_of(void* data, MPI_Count count,
                                                                MPI_Datatype type, int from,
                                                                int tag, MPI_Comm comm) {
  ReceiveArguments arguments = check_receive(data, count, type, from, tag, comm);
  if (from == MPI_PROC_NULL) return std::nullopt;
  return std::optional<Receive>(std::in_place, arguments);
}

template <class Transfer>
void start(std::optional<Transfer>& transfer) {
  if (transfer) running->messenger.start(*transfer);
}

[[gnu::always_inline]] inline void await(const std::optional<Receive>& receive) {
  if (receive) running->messenger.wait_until([&done = receive->done] { return done; });
}

[[gnu::always_inline]] inline void await(std::optional<Send>& send) {
  if (!send) return;
  running->messenger.wait_until([&done = send->done] { return done; }, {},
                                [&send] { running->messenger.buffer(*send); });
}

void conclude(const std::optional<Receive>& receive, MPI_Status* status) {
  if (!receive) return set_no_peer(status);
  set_found(status, receive->match.source, receive->match.tag, receive->bytes_received());
  if (receive->truncated()) throw Error(ErrorClass::truncated, truncation_of(*receive));
}

int send_now(Mode mode, const void* data, MPI_Count count, MPI_Datatype type, int to, int tag,
             MPI_Comm comm, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    std::optional<Send> send = send_of(data, count, type, to, tag, comm);
    if (!send) return;
    if (mode == Mode::buffered) {
      send_buffered(unwrap<Comm>(comm), *send);
      return;
    }
    send->synchronous |= mode == Mode::synchronous;
    start(send);
    await(send);
  };
  return enter(comm, body, call);
}

template <class Transfer>
[[gnu::noinline]] void make_rare_request(const Transfer& transfer, Life life, MPI_Comm comm,
                                         MPI_Datatype type, MPI_Request* request) {
  make_request(transfer, life, comm, type, request);
}

// A dense buffer needs its datatype only when its transfer starts.
MPI_Datatype needed_by(const Buffer& buffer, Life life, MPI_Datatype type) {
  return buffer.is_dense() && life == Life::once ? MPI_DATATYPE_NULL : type;
}

int send_later(Mode mode, Life life, const void* data, MPI_Count count, MPI_Datatype type, int to,
               int tag, MPI_Comm comm, MPI_Request* request,
               const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    SendArguments send = check_send(data, count, type, to, tag, comm);
    if (to == MPI_PROC_NULL) return make_rare_request(NoPeer{}, life, comm, type, request);
    if (mode == Mode::buffered)
      return make_rare_request(BufferedSend{send}, life, comm, type, request);
    send.synchronous |= mode == Mode::synchronous;
    out(request);
    if (Send short_one = send; life == Life::once && running->messenger.send_at_once(short_one))
      return make_request(Sent(short_one), life, comm, MPI_DATATYPE_NULL, request);
    make_request(send, life, comm, needed_by(send.buffer, life, type), request);
  };
  return enter(comm, body, call);
}

int receive_later(Life life, void* data, MPI_Count count, MPI_Datatype type, int from, int tag,
                  MPI_Comm comm, MPI_Request* request, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    ReceiveArguments receive = check_receive(data, count, type, from, tag, comm);
    if (from == MPI_PROC_NULL) return make_rare_request(NoPeer{}, life, comm, type, request);
    make_request(receive, life, comm, needed_by(receive.buffer, life, type), request);
  };
  return enter(comm, body, call);
}

// The send of a nonblocking exchange, with what it reads from.
struct ExchangeSend {
  Send send;
  Ref<Type> type;
  std::unique_ptr<std::byte[]> spare;
};

// A message that has not left at once goes on from a copy, which is returned.
[[gnu::noinline]] std::unique_ptr<std::byte[]> vacate_buffer(Send& started) {
  if (started.done) return nullptr;
  const std::size_t bytes = started.buffer.bytes();
  auto spare = std::make_unique_for_overwrite<std::byte[]>(bytes);
  started.buffer.pack(0, {spare.get(), bytes});
  started.buffer = {spare.get(), bytes};
  return spare;
}

[[gnu::always_inline]] inline bool overlap(const std::optional<Send>& send,
                                           const std::optional<Receive>& receive) {
  return send && receive && must_set_aside({&send->buffer, 1}, {&receive->buffer, 1});
}

// Both halves are always posted. Parity orders them on a cable, where it cannot hang a program.
[[gnu::always_inline]] inline void exchange_now(std::optional<Send>& send,
                                                std::optional<Receive>& receive,
                                                MPI_Status* status) {
  start(send);
  const auto spare = send && send->may_move && receive ? vacate_buffer(*send) : nullptr;
  start(receive);
  await(receive);
  await(send);
  conclude(receive, status);
}

// The request is that of the receive, and waits for the send too.
void exchange_later(const std::optional<Send>& send, MPI_Datatype send_type,
                    const std::optional<Receive>& receive, MPI_Datatype receive_type, MPI_Comm comm,
                    MPI_Request* request) {
  out(request);
  AttachedBuffer::Sends sends;
  if (send) {
    const auto half = std::make_shared<ExchangeSend>(
        ExchangeSend{*send, Ref<Type>(send->buffer.bytes() != 0 ? send_type : MPI_BYTE)});
    sends.emplace_back(half, &half->send);
    running->messenger.start(half->send);
    if (send->may_move && receive) half->spare = vacate_buffer(half->send);
  }
  receive ? make_request(*receive, Life::once, comm, receive_type, request)
          : make_request(NoPeer{}, Life::once, comm, receive_type, request);
  unwrap<Request>(*request).await(std::move(sends));
}

// Whether a matching message is there. With `message`, it is set aside.
bool probe(Manner manner, int from, int tag, MPI_Comm comm, MPI_Status* status,
           MPI_Message* message = nullptr) {
  const std::optional<Receive> pattern = receive_of(nullptr, 0, MPI_BYTE, from, tag, comm);
  if (!pattern) {
    set_no_peer(status);
    if (message != nullptr) *message = MPI_MESSAGE_NO_PROC;
    return true;
  }
  Messenger& messenger = running->messenger;
  const auto found = [&] { return messenger.probe(*pattern).has_value(); };
  if (!reach(manner, found, &*pattern)) return false;
  const Match match = *messenger.probe(*pattern);
  set_found(status, match.source, match.tag, match.bytes);
  if (message != nullptr)
    *message = wrap<Message>(Message{&messenger.take_probed(*pattern), Ref<Comm>(comm)});
  return true;
}

// Uses the message up.
std::optional<Receive> receive_of(void* data, MPI_Count count, MPI_Datatype type,
                                  MPI_Message& message) {
  auto& slot = Slot<Message>::of(message);
  const Receive receive{.buffer = buffer_of(data, count, type), .matched = slot->unexpected};
  message = slot.take_back();
  return receive.matched != nullptr ? std::optional(receive) : std::nullopt;
}

// The communicator that a message's errors go to.
std::optional<Ref<Comm>> comm_of(const MPI_Message* message) {
  auto* slot = message != nullptr ? Slot<Message>::find(*message) : nullptr;
  return slot != nullptr ? std::optional((*slot)->comm) : std::nullopt;
}

}  // namespace

[[gnu::flatten]] int large::PMPI_Send(const void* data, MPI_Count count, MPI_Datatype type, int to,
                                      int tag, MPI_Comm comm) {
  return send_now(Mode::standard, data, count, type, to, tag, comm);
}

PMS_FORWARD(PMPI_Ssend, send_now, Mode::synchronous)
PMS_FORWARD(PMPI_Bsend, send_now, Mode::buffered)
PMS_FORWARD(PMPI_Rsend, send_now, Mode::standard)

[[gnu::flatten]] int large::PMPI_Isend(const void* data, MPI_Count count, MPI_Datatype type, int to,
                                       int tag, MPI_Comm comm, MPI_Request* request) {
  return send_later(Mode::standard, Life::once, data, count, type, to, tag, comm, request);
}

PMS_FORWARD(PMPI_Issend, send_later, Mode::synchronous, Life::once)
PMS_FORWARD(PMPI_Ibsend, send_later, Mode::buffered, Life::once)
PMS_FORWARD(PMPI_Irsend, send_later, Mode::standard, Life::once)

[[gnu::flatten]] int large::PMPI_Irecv(void* data, MPI_Count count, MPI_Datatype type, int from,
                                       int tag, MPI_Comm comm, MPI_Request* request) {
  return receive_later(Life::once, data, count, type, from, tag, comm, request);
}

PMS_FORWARD(PMPI_Send_init, send_later, Mode::standard, Life::persistent)
PMS_FORWARD(PMPI_Ssend_init, send_later, Mode::synchronous, Life::persistent)
PMS_FORWARD(PMPI_Bsend_init, send_later, Mode::buffered, Life::persistent)
PMS_FORWARD(PMPI_Rsend_init, send_later, Mode::standard, Life::persistent)
PMS_FORWARD(PMPI_Recv_init, receive_later, Life::persistent)

[[gnu::flatten]] int large::PMPI_Recv(void* data, MPI_Count count, MPI_Datatype type, int from,
                                      int tag, MPI_Comm comm, MPI_Status* status) {
  return enter(comm, [&] {
    std::optional<Receive> receive = receive_of(data, count, type, from, tag, comm);
    start(receive);
    await(receive);
    conclude(receive, status);
  });
}

[[gnu::flatten]] int large::PMPI_Sendrecv(const void* sent, MPI_Count send_count,
                                          MPI_Datatype send_type, int to, int send_tag,
                                          void* received, MPI_Count receive_count,
                                          MPI_Datatype receive_type, int from, int receive_tag,
                                          MPI_Comm comm, MPI_Status* status) {
  return enter(comm, [&] {
    auto send = send_of(sent, send_count, send_type, to, send_tag, comm);
    auto receive = receive_of(received, receive_count, receive_type, from, receive_tag, comm);
    if (overlap(send, receive)) send->may_move = true;
    exchange_now(send, receive, status);
  });
}

int large::PMPI_Sendrecv_replace(void* data, MPI_Count count, MPI_Datatype type, int to,
                                 int send_tag, int from, int receive_tag, MPI_Comm comm,
                                 MPI_Status* status) {
  return enter(comm, [&] {
    auto send = send_of(data, count, type, to, send_tag, comm);
    auto receive = receive_of(data, count, type, from, receive_tag, comm);
    if (send) send->may_move = true;
    exchange_now(send, receive, status);
  });
}

int large::PMPI_Isendrecv(const void* sent, MPI_Count send_count, MPI_Datatype send_type, int to,
                          int send_tag, void* received, MPI_Count receive_count,
                          MPI_Datatype receive_type, int from, int receive_tag, MPI_Comm comm,
                          MPI_Request* request) {
  return enter(comm, [&] {
    auto send = send_of(sent, send_count, send_type, to, send_tag, comm);
    const auto receive = receive_of(received, receive_count, receive_type, from, receive_tag, comm);
    if (overlap(send, receive)) send->may_move = true;
    exchange_later(send, send_type, receive, receive_type, comm, request);
  });
}

int large::PMPI_Isendrecv_replace(void* data, MPI_Count count, MPI_Datatype type, int to,
                                  int send_tag, int from, int receive_tag, MPI_Comm comm,
                                  MPI_Request* request) {
  return enter(comm, [&] {
    auto send = send_of(data, count, type, to, send_tag, comm);
    if (send) send->may_move = true;
    exchange_later(send, type, receive_of(data, count, type, from, receive_tag, comm), type, comm,
                   request);
  });
}

int PMPI_Probe(int from, int tag, MPI_Comm comm, MPI_Status* status) {
  return enter(comm, [&] { probe(Manner::wait, from, tag, comm, status); });
}

int PMPI_Iprobe(int from, int tag, MPI_Comm comm, int* found, MPI_Status* status) {
  return enter(comm, [&] { out(found) = probe(Manner::test, from, tag, comm, status); });
}

int PMPI_Mprobe(int from, int tag, MPI_Comm comm, MPI_Message* message, MPI_Status* status) {
  return enter(comm, [&] { probe(Manner::wait, from, tag, comm, status, &out(message)); });
}

int PMPI_Improbe(int from, int tag, MPI_Comm comm, int* found, MPI_Message* message,
                 MPI_Status* status) {
  return enter(comm, [&] {
    int& result = out(found);
    out(message) = MPI_MESSAGE_NULL;
    result = probe(Manner::test, from, tag, comm, status, message);
  });
}

int large::PMPI_Mrecv(void* data, MPI_Count count, MPI_Datatype type, MPI_Message* message,
                      MPI_Status* status) {
  const GlobalLock lock;
  const auto comm = comm_of(message);
  return enter(comm ? comm->slot().handle() : MPI_COMM_WORLD, [&] {
    std::optional<Receive> receive = receive_of(data, count, type, out(message));
    start(receive);
    await(receive);
    conclude(receive, status);
  });
}

int large::PMPI_Imrecv(void* data, MPI_Count count, MPI_Datatype type, MPI_Message* message,
                       MPI_Request* request) {
  const GlobalLock lock;
  const auto comm = comm_of(message);
  return enter(comm ? comm->slot().handle() : MPI_COMM_WORLD, [&] {
    out(request) = MPI_REQUEST_NULL;
    const std::optional<Receive> receive = receive_of(data, count, type, out(message));
    *request = (receive ? Slot<Request>::create(*receive, Life::once, *comm, type)
                        : Slot<Request>::create(NoPeer{}, Life::once, *comm, type))
                   .handle();
    unwrap<Request>(*request).start();
  });
}
