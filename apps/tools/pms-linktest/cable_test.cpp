#include "cable_test.hpp"

#include <cstring>

#include "base/error.hpp"
#include "libpms/cabling.hpp"

namespace pms {
namespace {

using Clock = std::chrono::steady_clock;

// Differs for every node, direction and offset, so that stale or misrouted data shows.
std::span<const std::byte> pattern(std::vector<std::uint64_t>& values, Node sender, Direction to,
                                   std::uint64_t offset, std::size_t bytes) {
  std::uint64_t state = offset * 0x9e3779b97f4a7c15 + index(sender) * directions.size() + index(to);
  for (std::size_t number = 0; number * sizeof state < bytes; ++number) {
    state = state * 6364136223846793005 + 1442695040888963407;
    values[number] = state ^ state >> 32;
  }
  return std::as_bytes(std::span(values)).first(bytes);
}

std::uint64_t wrong_words(std::span<const std::byte> expected, std::span<const std::byte> found) {
  const std::size_t common = std::min(expected.size(), found.size());
  std::uint64_t wrong = (std::max(expected.size(), found.size()) - common) / word_bytes;
  if (std::memcmp(expected.data(), found.data(), common) == 0) return wrong;
  for (std::size_t first = 0; first < common; first += word_bytes) {
    wrong += std::memcmp(&expected[first], &found[first], word_bytes) != 0 ? 1 : 0;
  }
  return wrong;
}

}  // namespace

CableTest::CableTest(const Job& job, std::chrono::milliseconds patience)
    : job_(job),
      patience_(patience),
      card_(Card::open(job)),
      expected_(packet_bytes / sizeof(std::uint64_t)),
      received_(expected_.size()) {}

// The first fault takes a cable out of the test.
template <class Action>
void CableTest::on_cable(Direction direction, Action action) {
  std::string& fault = results_[index(direction)].fault;
  try {
    if (fault.empty()) action();
  } catch (const Error& error) {
    fault = error.what();
  }
}

void CableTest::await_departure() {
  if (!leaving_) return;
  on_cable(*leaving_, [this] {
    if (card_->await(write_buffer_empty, patience_) == 0) {
      fail(ErrorClass::other, "nobody takes packets from {}", card_->cable_name(*leaving_));
    }
    card_->throw_failure(card_->events() & failure_of(*leaving_));
  });
  leaving_.reset();
}

void CableTest::send(Direction to, std::span<const std::byte> packet) {
  await_departure();
  on_cable(to, [&] {
    if (!card_->write(to, packet)) fail(ErrorClass::other, "not tested: the write buffer is stuck");
    leaving_ = to;
  });
}

std::size_t CableTest::receive(Direction from, std::span<std::byte> into,
                               std::chrono::milliseconds limit) {
  if (card_->await(packet_from(from) | failure_of(from), limit) == 0) {
    fail(ErrorClass::other, "nothing comes over {}", card_->cable_name(from));
  }
  return card_->read(from, into);
}

void CableTest::check_greeting(Direction from, std::chrono::milliseconds limit) {
  const auto room = std::as_writable_bytes(std::span(received_));
  const auto greeting = Greeting::read(room.first(receive(from, room, limit)));
  if (!greeting) fail(ErrorClass::other, "another program sends over {}", card_->cable_name(from));
  const Port near{job_.node(), from};
  if (const auto fault = miswiring(job_.mesh(), near, greeting->mesh(), greeting->port()))
    fail(ErrorClass::other, "miswired: {}", *fault);
}

// Every read buffer is empty, so all the greetings can leave before any is read.
void CableTest::check_cabling() {
  for (const Direction to : directions) send(to, Greeting(job_.mesh(), {job_.node(), to}).bytes());
  await_departure();
  const auto deadline = Clock::now() + patience_;
  for (const Direction from : directions) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    on_cable(from, [&] { check_greeting(from, left); });
  }
}

void CableTest::exchange(Direction to, std::uint64_t offset, std::size_t bytes) {
  const Direction from = opposite(to);
  const auto give = [&] {
    send(to, pattern(expected_, job_.node(), to, offset, bytes));
    if (result(to).fault.empty()) results_[index(to)].bytes_sent += bytes;
  };
  const auto take = [&] {
    const auto room = std::as_writable_bytes(std::span(received_));
    const auto found = room.first(receive(from, room, patience_));
    const Node sender = job_.mesh().neighbour(job_.node(), from);
    results_[index(from)].errors +=
        wrong_words(pattern(expected_, sender, to, offset, bytes), found);
  };
  // On an axis of length 1, a node that received first would wait for itself.
  const bool sends_first = job_.mesh().parity(job_.node()) == Parity::even ||
                           job_.mesh().neighbour(job_.node(), to) == job_.node();
  if (sends_first) give();
  on_cable(from, take);
  if (!sends_first) give();
}

void CableTest::send_volume(std::uint64_t bytes, const std::function<void(double)>& progress) {
  for (const Direction to : directions) {
    Result& result = results_[index(to)];
    const std::uint64_t earlier_repeats = card_->cable_state(to).repeats;
    const auto start = Clock::now();
    for (std::uint64_t offset = 0; offset < bytes; offset += packet_bytes) {
      exchange(to, offset, std::min<std::uint64_t>(packet_bytes, bytes - offset));
      progress((index(to) + static_cast<double>(offset) / static_cast<double>(bytes)) /
               directions.size());
    }
    await_departure();
    result.seconds = std::chrono::duration<double>(Clock::now() - start).count();
    result.repeats = card_->cable_state(to).repeats - earlier_repeats;
  }
}

}  // namespace pms
