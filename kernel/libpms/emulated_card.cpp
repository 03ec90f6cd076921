#include "libpms/emulated_card.hpp"

#include <sys/prctl.h>

#include <algorithm>

#include "base/copy.hpp"
#include "base/system.hpp"

namespace pms {

EmulatedCard::EmulatedCard(const Job& job)
    : Card(job), emulator_(job.link_file(), job.mesh()), state_(emulator_.card(node())) {
  if (const auto period = number_in_environment("PMS_EMU_CORRUPT")) {
    emulator_.corrupt_one_in(*period);
  }
  if (const auto period = number_in_environment("PMS_EMU_UNPLUG")) {
    emulator_.unplug_one_in(*period);
  }
  emulator_.throttle(
      {std::chrono::nanoseconds(number_in_environment("PMS_EMU_NANOSECONDS").value_or(0)),
       number_in_environment("PMS_EMU_KILOBYTES_PER_SECOND").value_or(0)});
  for (const Direction from : directions) raise_receive_line(from);
}

EmulatedCard::~EmulatedCard() {
  state_.send_lines = 0;
  state_.receive_lines = 0;
  for (const Direction direction : directions) emulator_.await_quiet(node(), direction);
  state_.failures = 0;
}

std::optional<bool> EmulatedCard::try_write(Direction to, std::span<const std::byte> packet) {
  if ((events() & failure_of(to)) != 0) return std::nullopt;
  if ((events() & write_buffer_empty) == 0) return false;
  copy_bytes(std::as_writable_bytes(std::span(emulator_.buffers(node()).write)).data(),
             packet.data(), packet.size());
  state_.write_words = static_cast<std::uint16_t>(packet.size() / word_bytes);
  state_.send_lines = packet_from(to);
  emulator_.serve(node(), to);
  return true;
}

std::optional<std::size_t> EmulatedCard::try_read(Direction from, std::span<std::byte> into) {
  if ((state_.receive_lines & packet_from(from)) != 0) {
    return (events() & failure_of(from)) != 0 ? std::nullopt : std::optional<std::size_t>(0);
  }
  if ((delay().events & packet_from(from)) != 0) return 0;
  const auto packet = std::as_bytes(std::span(emulator_.buffers(node()).read[index(from)].data(),
                                              state_.read_words[index(from)]));
  std::size_t& position = bytes_read_[index(from)];
  const std::size_t bytes = std::min(into.size(), packet.size() - position);
  if (bytes != 0) copy_bytes(into.data(), packet.data() + position, bytes);
  position += bytes;
  if (position == packet.size()) raise_receive_line(from);
  return bytes;
}

void EmulatedCard::raise_receive_line(Direction from) {
  bytes_read_[index(from)] = 0;
  state_.receive_lines |= packet_from(from);
  emulator_.serve(node(), from);
}

EmulatedCard::Delay EmulatedCard::delay() const {
  Delay delay;
  if (!emulator_.is_throttled()) return delay;
  const auto note = [&, now = Emulator::Clock::now()](CardEvents event,
                                                      Emulator::Clock::time_point time) {
    if (time > now) delay = {delay.events | event, std::min(time, delay.until.value_or(time))};
  };
  note(write_buffer_empty, state_.sent_at);
  for (const Direction from : directions) note(packet_from(from), state_.received_at[index(from)]);
  return delay;
}

// The send lines are read first, so a packet that was dropped never passes for one that left. The
// times are read last, because a transfer sets them before it lowers the lines.
CardEvents EmulatedCard::events() const {
  const CardEvents room = state_.send_lines == 0 ? write_buffer_empty : 0;
  const CardEvents lines = room | (~state_.receive_lines & any_packet);
  return (lines & ~delay().events) | state_.failures;
}

Card::CableState EmulatedCard::cable_state(Direction direction) const {
  const bool has_failed = (state_.failures & failure_of(direction)) != 0;
  return {has_failed ? state_.errors[index(direction)].load() : 0, state_.repeats[index(direction)],
          emulator_.is_plugged(node(), direction)};
}

bool EmulatedCard::reset(Direction direction) {
  state_.send_lines &= ~packet_from(direction);
  emulator_.await_quiet(node(), direction);
  state_.failures &= ~failure_of(direction);
  return true;
}

void EmulatedCard::wait(CardEvents wanted, Timeout timeout) {
  const auto until = delay().until;
  if (until) {
    // The default slack would add 50 us to each packet.
    prctl(PR_SET_TIMERSLACK, 1UL);
    const auto left = std::chrono::ceil<std::chrono::microseconds>(*until - Emulator::Clock::now());
    timeout = std::max(std::min(left, timeout.value_or(left)), std::chrono::microseconds(0));
  }
  state_.interrupt.sleep_unless(
      [&] {
        return interrupted_.exchange(false) || delay().until != until || (events() & wanted) != 0;
      },
      timeout);
}

void EmulatedCard::interrupt() {
  interrupted_ = true;
  state_.interrupt.ring();
}

}  // namespace pms
