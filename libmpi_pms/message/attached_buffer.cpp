#include "message/attached_buffer.hpp"

#include "base/error.hpp"

namespace pms {

void AttachedBuffer::attach(std::span<std::byte> memory) {
  if (memory_.data() != nullptr || is_automatic_) {
    fail(ErrorClass::buffer, "a buffer is already attached; call MPI_Buffer_detach first");
  }
  memory_ = memory;
}

void AttachedBuffer::attach_automatic() {
  attach({});
  is_automatic_ = true;
}

void AttachedBuffer::flush() {
  messenger_.wait_until([this] {
    forget_sent();
    return sends_.empty() && overflow_.empty();
  });
}

std::span<std::byte> AttachedBuffer::detach() {
  flush();
  is_automatic_ = false;
  return std::exchange(memory_, {});
}

void AttachedBuffer::forget_sent() {
  for (Sends* sends : {&sends_, &overflow_}) {
    while (!sends->empty() && sends->front()->done) sends->pop_front();
  }
}

// The standard's model implementation. A byte after each message tells a full ring from an empty
// one.
std::byte* AttachedBuffer::find_room(std::size_t bytes) {
  forget_sent();
  const auto fits = [bytes](const std::byte* from, const std::byte* to) {
    return to - from > static_cast<std::ptrdiff_t>(bytes);
  };
  std::byte* const first = memory_.data();
  std::byte* const last = first + memory_.size();
  if (sends_.empty()) return fits(first, last) ? first : nullptr;
  std::byte* const oldest = sends_.front()->buffer.start();
  std::byte* const next = sends_.back()->buffer.start() + sends_.back()->buffer.bytes() + 1;
  if (next <= oldest) return fits(next, oldest) ? next : nullptr;
  if (fits(next, last)) return next;
  return fits(first, oldest) ? first : nullptr;
}

std::shared_ptr<Send> AttachedBuffer::send(const Send& original, bool may_overflow) {
  const std::size_t bytes = original.buffer.bytes();
  struct Copy {
    Send send;
    std::unique_ptr<std::byte[]> own_memory;
  };
  std::byte* room = nullptr;
  if (is_automatic_) {
    forget_sent();
  } else if (!messenger_.poll([&] { return (room = find_room(bytes)) != nullptr; }) &&
             !may_overflow) {
    fail(ErrorClass::buffer,
         "{} bytes do not fit the attached buffer ({} bytes, holding {} messages); attach a larger "
         "one with MPI_Buffer_attach",
         bytes, memory_.size(), sends_.size());
  }
  Sends& sends = room != nullptr || is_automatic_ ? sends_ : overflow_;
  auto own_memory = room == nullptr ? std::make_unique_for_overwrite<std::byte[]>(bytes) : nullptr;
  if (own_memory) room = own_memory.get();
  original.buffer.pack(0, {room, bytes});
  // The program may free the communicator, and its label, before the message has left.
  static const auto* label = new std::string("a communicator");
  const auto copy = std::make_shared<Copy>(
      Copy{{{room, bytes}, original.to, original.envelope, label}, std::move(own_memory)});
  sends.emplace_back(copy, &copy->send);
  sends.back()->cancellable = true;
  messenger_.start(*sends.back());
  if (!sends.back()->done) messenger_.keep_moving();
  return sends.back();
}

}  // namespace pms
