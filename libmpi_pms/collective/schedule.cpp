#include "collective/schedule.hpp"

#include "base/error.hpp"
#include "comm/lapse.hpp"

namespace pms {
namespace {

// A persistent collective keeps its tag while the serial numbers wrap round, so it has a mark too.
constexpr std::uint32_t persistent_mark = 16;
constexpr int kind_bits = 5;
static_assert(static_cast<std::uint32_t>(Collective::scan) < persistent_mark);

}  // namespace

// Under --strict, too few bytes do not fit either.
[[gnu::noinline]] void refuse_misfit(std::size_t bytes, int from, const Buffer& buffer) {
  if (bytes < buffer.bytes() && lets_pass(Lapse::of_both)) return;
  fail(ErrorClass::truncated,
       "{} bytes from rank {} do not fit a {}-byte buffer; the ranks disagree on the count", bytes,
       from, buffer.bytes());
}

void Schedule::begin(const Communicator& comm, Collective kind, std::uint32_t serial) {
  if (is_running_) {
    fail(ErrorClass::other,
         "a collective on {} is still in progress, in another thread or around this callback",
         comm.label());
  }
  comm_ = &comm;
  const std::uint32_t mark = manner_ == Manner::persistent ? persistent_mark : 0;
  tag_ =
      static_cast<int>((serial << kind_bits | mark | static_cast<std::uint32_t>(kind)) & INT32_MAX);
  is_reduction_ = kind >= Collective::reduce;
  if (manner_ == Manner::blocking) clear();
}

void Schedule::clear() {
  has_failed_ = may_call_program = false;
  may_send_at_once_ = manner_ == Manner::blocking;
  if (failure_) failure_ = nullptr;
  steps_.clear();
  actions_.clear();
  combiners_.clear();
  types_.clear();
  in_arena_.reset();
  completed_ = scratches_used_ = 0;
}

void Schedule::send(const Buffer& buffer, int to, int receivers) {
  Send send = comm_->send(buffer, to, tag_, Traffic::collective);
  if (may_send_at_once_ && comm_->messenger().send_at_once(send)) return;
  if (receivers > 1) {
    const Situation call = Situation{buffer.bytes(), receivers}.with(
        Fact::crowded, comm_->messenger().job().plan().crowded);
    send.wants_single_copy = collective_choices().fan_out(call) == Algorithm::single_copy;
  }
  add<Send>(send);
}

void Schedule::receive(const Buffer& buffer, int from) {
  // Built in place: a copy of what was just written would wait for the last message's stores.
  struct Arguments {
    operator Receive() const { return comm.receive(buffer, from, tag, Traffic::collective); }
    const Communicator& comm;
    const Buffer& buffer;
    int from, tag;
  };
  steps_.emplace_back(std::in_place_type<Receive>, Arguments{*comm_, buffer, from, tag_});
}

Combiner* Schedule::receive_operand(const Combination& combination, const void* operand, int from,
                                    bool is_in_use) {
  receive(combination.reduction.buffer(operand, combination.segment), from);
  if (is_in_use || !Combiner::is_worthwhile(combination)) return nullptr;
  std::get<Receive>(steps_.back()).consumer = &combiners_.emplace_front(combination, operand);
  return &combiners_.front();
}

std::byte* Schedule::scratch(std::size_t bytes) {
  if (scratches_used_ == scratches_.size()) scratches_.emplace_back();
  Scratch& next = scratches_[scratches_used_++];
  if (next.bytes < bytes) next = {std::make_unique_for_overwrite<std::byte[]>(bytes), bytes};
  return next.memory.get();
}

std::byte* Schedule::scratch(const Reduction& reduction) {
  const Bounds span = reduction.aligned_span();
  return displaced(scratch(span.extent()), -span.lower);
}

[[gnu::flatten]] void Schedule::run() {
  wait();
  if (manner_ != Manner::blocking || steps_.empty()) return;
  is_running_ = true;
  for (std::size_t next = 0; next < steps_.size(); ++next) {
    if (std::holds_alternative<Wait>(steps_[next])) {
      comm_->messenger().wait_until([&] { return complete_before(next); });
    } else {
      perform(steps_[next]);
    }
  }
  is_running_ = false;
  check();
}

void Schedule::run_and(const std::function<void(bool)>& then) {
  try {
    run();
  } catch (...) {
    then(false);
    throw;
  }
  then(true);
}

void Schedule::keep_types() {
  const auto keep = [this](const Datatype* type) {
    if (type != nullptr && (types_.empty() || types_.back().get() != type))
      types_.push_back(type->shared_from_this());
  };
  for (const Step& step : steps_) {
    if (const auto* send = std::get_if<Send>(&step)) keep(send->buffer.scattered_type());
    if (const auto* receive = std::get_if<Receive>(&step)) keep(receive->buffer.scattered_type());
    if (const auto* operands = std::get_if<Combine>(&step))
      keep(operands->combination.reduction.type);
    if (const auto* buffers = std::get_if<Copy>(&step)) {
      keep(buffers->from.scattered_type());
      keep(buffers->to.scattered_type());
    }
  }
}

void Schedule::start() {
  for (const auto& [send, buffer] : emptied_) send->buffer = buffer;
  emptied_.clear();
  done = has_failed_ = false;
  next_ = completed_ = 0;
  if (in_arena_) in_arena_->start();
  comm_->messenger().start(*this);
}

bool Schedule::progress() {
  const std::size_t first = next_;
  for (; next_ < steps_.size(); ++next_) {
    if (std::holds_alternative<Wait>(steps_[next_]) && !complete_before(next_))
      return next_ != first;
    perform(steps_[next_]);
  }
  try {
    if (in_arena_ && !in_arena_->progress()) return next_ != first;
  } catch (const Error&) {
    failure_ = std::current_exception();
  }
  return done = true;
}

bool Schedule::has_news() const {
  return !done && next_ == steps_.size() && in_arena_ && in_arena_->has_news();
}

void Schedule::perform(Step& step) {
  if (auto* send = std::get_if<Send>(&step)) {
    if (has_failed_) [[unlikely]]
      withhold(*send);
    comm_->messenger().start(*send);
  } else if (auto* receive = std::get_if<Receive>(&step)) {
    comm_->messenger().start(*receive);
  } else if (const auto* buffers = std::get_if<Copy>(&step)) {
    pms::copy(buffers->from, buffers->to);
  } else if (const auto* operands = std::get_if<Combine>(&step)) {
    apply(*operands);
  } else if (const auto* action = std::get_if<Act>(&step)) {
    actions_[action->number]();
  }
}

[[gnu::noinline]] void Schedule::withhold(Send& send) {
  const Buffer buffer = std::exchange(send.buffer, {});
  if (manner_ == Manner::persistent) emptied_.emplace_back(&send, buffer);
}

// Unwinding from here would leave sends and receives pointing at memory that is gone.
[[gnu::noinline]] void Schedule::apply(const Combine& operands) {
  try {
    const auto& [reduction, left, right, into, segment] = operands.combination;
    const Segment rest = operands.combiner != nullptr ? operands.combiner->rest() : segment;
    if (!has_failed_) reduction.apply(left, right, into, rest);
  } catch (...) {
    has_failed_ = true;
    failure_ = std::current_exception();
    if (!failure_) comm_->messenger().job().abort("an operator has not returned", 1);
  }
}

bool Schedule::complete_before(std::size_t end) {
  for (; completed_ < end; ++completed_) {
    if (const auto* send = std::get_if<Send>(&steps_[completed_])) {
      if (!send->done) return false;
    } else if (const auto* receive = std::get_if<Receive>(&steps_[completed_])) {
      if (!receive->done) return false;
      has_failed_ |= is_reduction_ && receive->match.bytes != receive->buffer.bytes();
    }
  }
  return true;
}

void Schedule::check() {
  for (Scratch& used : scratches_) {
    if (used.bytes > collective_choices().kept_scratch() && manner_ != Manner::persistent)
      used = {};
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  for (const Step& step : steps_) {
    // In a reduction, an empty message says that its sender has no result.
    if (const auto* receive = std::get_if<Receive>(&step);
        receive != nullptr && !(is_reduction_ && receive->match.bytes == 0)) {
      require_fit(receive->match.bytes, receive->match.source, receive->buffer);
    }
    if (const auto* buffers = std::get_if<Copy>(&step))
      require_fit(buffers->from.bytes(), comm_->rank(), buffers->to);
  }
  if (has_failed_) fail_reduction();
}

void fail_reduction() {
  fail(ErrorClass::not_same,
       "there is no result: the ranks disagree on the call or the count, or another rank's "
       "operator has thrown an exception");
}

}  // namespace pms
