#include "window/target.hpp"

namespace pms::rma {
namespace {

Buffer allocate(std::unique_ptr<std::byte[]>& memory, std::size_t bytes) {
  memory = std::make_unique_for_overwrite<std::byte[]>(bytes);
  return {memory.get(), bytes};
}

}  // namespace

Target::Target(const Communicator& comm, WindowMemory& memory) : comm_(comm), memory_(memory) {
  done = true;
  may_call_program = false;
}

void Target::on_request(int origin, std::span<const std::byte> payload) {
  Request request;
  std::memcpy(&request, payload.data(), sizeof request);
  const std::byte* description = payload.data() + sizeof request;
  const Buffer data = request.has_data_inline()
                          ? Buffer(description + request.description_bytes, request.data_bytes)
                          : Buffer();
  if (!queues_.contains(origin) && serve_at_once(origin, request, data)) return;

  Incoming& incoming = queues_[origin].emplace_back(Incoming{request});
  incoming.description.resize(request.description_bytes / sizeof(std::int64_t));
  if (request.has_description_inline())
    copy({description, request.description_bytes},
         {incoming.description.data(), request.description_bytes});
  if (data.bytes() != 0) copy(data, allocate(incoming.data, data.bytes()));
  if (std::exchange(done, false)) comm_.messenger().enlist(*this);
}

// A frame's handler cannot start messages, so this is for requests that need none.
bool Target::serve_at_once(int origin, const Request& request, const Buffer& data) {
  if (request.kind != Request::Kind::access || request.effect.fetches ||
      request.description_bytes != 0 || !request.has_data_inline()) {
    return false;
  }
  if (const std::optional<Buffer> target = locate(origin, request, nullptr))
    apply(request.effect, data, {}, *target, memory_.atomics(comm_.rank()));
  return true;
}

// Origins have made sure that the bounds do not overflow.
std::optional<Buffer> Target::locate(int origin, const Request& request, const Datatype* type) {
  const std::byte* start = displaced(memory_.part(comm_.rank()).base, request.offset);
  const Bounds bytes =
      type != nullptr
          ? bounds_of(request.offset, request.count, *type).value()
          : Bounds{request.offset, request.offset + static_cast<std::ptrdiff_t>(request.count)};
  if (type == nullptr && memory_.exposes(bytes)) return Buffer(start, request.count);
  if (type != nullptr && memory_.exposes(request.offset, request.count, *type))
    return Buffer(start, request.count, *type);
  refusals_.try_emplace(origin, Refusal{bytes, request.call, true});
  return std::nullopt;
}

// Starting a message may take in frames, and so add to the queues.
bool Target::progress() {
  bool moved = false;
  for (auto next = queues_.begin(); next != queues_.end();) {
    auto& [origin, queue] = *next;
    while (!queue.empty() && queue.front().receive.done && queue.front().send.done) {
      moved = true;
      queue.front().step == Incoming::Step::finished ? queue.pop_front()
                                                     : take_step(origin, queue.front());
    }
    next = queue.empty() ? queues_.erase(next) : std::next(next);
  }
  done = queues_.empty();
  return moved;
}

void Target::take_step(int origin, Incoming& incoming) {
  using enum Incoming::Step;
  const Request& request = incoming.request;
  if (incoming.step == describing) {
    incoming.step = receiving;
    if (request.has_description_inline()) return;
    const Buffer description(incoming.description.data(), request.description_bytes);
    comm_.messenger().start(incoming.receive = message_from(comm_, origin, to_target, description));
  } else if (incoming.step == receiving) {
    incoming.step = answering;
    if (request.kind == Request::Kind::access) receive_data(origin, incoming);
  } else {
    incoming.step = finished;
    if (const std::optional<Buffer> answer = carry_out(origin, incoming))
      comm_.messenger().start(incoming.send = message_to(comm_, origin, to_origin, *answer));
  }
}

// A put goes straight into the window, and the data of a refused access nowhere.
void Target::receive_data(int origin, Incoming& incoming) {
  const Request& request = incoming.request;
  if (!incoming.description.empty()) incoming.type = rebuild(incoming.description);
  incoming.target = locate(origin, request, incoming.type.get());
  if (request.has_data_inline()) return;
  const Buffer place = !incoming.target || request.effect.kind == Effect::Kind::put
                           ? incoming.target.value_or(Buffer())
                           : allocate(incoming.data, request.data_bytes);
  comm_.messenger().start(incoming.receive = message_from(comm_, origin, to_target, place));
}

// Returns the answer, if one is due.
std::optional<Buffer> Target::carry_out(int origin, Incoming& incoming) {
  const Request& request = incoming.request;
  if (request.kind != Request::Kind::access) {
    change_lock(origin, request);
    if (request.kind != Request::Kind::flush && request.kind != Request::Kind::unlock) return {};
    if (const auto refusal = refusals_.extract(origin)) incoming.refusal = refusal.mapped();
    return Buffer(&incoming.refusal, sizeof(Refusal));
  }
  Buffer result;
  if (incoming.target && request.effect.kind == Effect::Kind::get) return incoming.target;
  if (incoming.target) {
    if (request.effect.fetches) result = allocate(incoming.result, incoming.target->bytes());
    apply(request.effect, {incoming.data.get(), incoming.data ? request.data_bytes : 0}, result,
          *incoming.target, memory_.atomics(comm_.rank()));
  }
  return request.effect.fetches ? std::optional(result) : std::nullopt;
}

void Target::change_lock(int origin, const Request& request) {
  const int rank = comm_.rank();
  LockQueue& lock = memory_.lock(rank);
  if (request.kind == Request::Kind::unlock) {
    for (const int next : lock.release()) send_grant(comm_, next, rank);
  } else if (request.kind == Request::Kind::lock
                 ? lock.request(origin, request.mode)
                 : request.kind == Request::Kind::insist && lock.insist(origin)) {
    send_grant(comm_, origin, rank);
  }
}

}  // namespace pms::rma
