#include "collective/schedule.hpp"

#include "base/error.hpp"

namespace pms {
namespace {

// Scratch memory up to this size is kept for the next collective.
constexpr std::size_t retained_scratch_bytes = 1024 * 1024UL;

void require_fit(std::size_t bytes, int from, const Buffer& buffer) {
  if (bytes <= buffer.bytes()) return;
  fail(ErrorClass::truncated,
       "{} bytes from rank {} do not fit a {}-byte buffer; the ranks disagree on the count", bytes,
       from, buffer.bytes());
}

}  // namespace

void Schedule::reset(int tag) {
  tag_ = tag;
  steps_.clear();
  completed_ = scratches_used_ = 0;
}

void Schedule::send(const Buffer& buffer, int to) {
  steps_.emplace_back(comm_.send(buffer, to, tag_, Traffic::collective));
}

void Schedule::receive(const Buffer& buffer, int from) {
  steps_.emplace_back(comm_.receive(buffer, from, tag_, Traffic::collective));
}

std::byte* Schedule::scratch(std::size_t bytes) {
  if (scratches_used_ == scratches_.size()) scratches_.emplace_back();
  Scratch& next = scratches_[scratches_used_++];
  if (next.bytes < bytes) next = {std::make_unique_for_overwrite<std::byte[]>(bytes), bytes};
  return next.memory.get();
}

std::byte* Schedule::scratch(const Reduction& reduction) {
  Bounds span = reduction.span();
  span.lower &= -static_cast<std::ptrdiff_t>(alignof(std::max_align_t));
  return displaced(scratch(span.extent()), -span.lower);
}

void Schedule::run() {
  wait();
  for (std::size_t next = 0; next < steps_.size(); ++next) {
    if (std::holds_alternative<Wait>(steps_[next])) {
      comm_.messenger().wait_until([&] { return complete_before(next); });
    } else {
      perform(steps_[next]);
    }
  }
  for (Scratch& used : scratches_) {
    if (used.bytes > retained_scratch_bytes) used = {};
  }
  check_sizes();
}

void Schedule::perform(Step& step) {
  if (auto* send = std::get_if<Send>(&step)) {
    comm_.messenger().start(*send);
  } else if (auto* receive = std::get_if<Receive>(&step)) {
    comm_.messenger().start(*receive);
  } else if (const auto* buffers = std::get_if<Copy>(&step)) {
    pms::copy(buffers->from, buffers->to);
  } else if (const auto* operands = std::get_if<Combine>(&step)) {
    operands->reduction->apply(operands->left, operands->right, operands->segment);
  }
}

bool Schedule::complete_before(std::size_t end) {
  for (; completed_ < end; ++completed_) {
    const auto* send = std::get_if<Send>(&steps_[completed_]);
    const auto* receive = std::get_if<Receive>(&steps_[completed_]);
    if ((send != nullptr && !send->done) || (receive != nullptr && !receive->done)) return false;
  }
  return true;
}

void Schedule::check_sizes() const {
  for (const Step& step : steps_) {
    if (const auto* receive = std::get_if<Receive>(&step)) {
      require_fit(receive->match.bytes, receive->match.source, receive->buffer);
    } else if (const auto* buffers = std::get_if<Copy>(&step)) {
      require_fit(buffers->from.bytes(), comm_.rank(), buffers->to);
    }
  }
}

}  // namespace pms
