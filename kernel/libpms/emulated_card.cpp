#include "libpms/emulated_card.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdlib>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

unsigned parse_period(std::string_view text) {
  unsigned period = 0;
  const auto parsed = std::from_chars(text.begin(), text.end(), period);
  if (parsed.ec != std::errc() || parsed.ptr != text.end()) {
    fail(ErrorClass::argument, "PMS_EMU_CORRUPT={} is not a whole number", text);
  }
  return period;
}

}  // namespace

EmulatedCard::EmulatedCard(const Job& job)
    : mesh_(job.mesh()),
      node_(job.node()),
      emulator_(job.link_file(), mesh_),
      state_(emulator_.card(node_)) {
  if (const char* period = std::getenv("PMS_EMU_CORRUPT")) {
    emulator_.corrupt_one_in(parse_period(period));
  }
  for (const Direction from : directions) raise_receive_line(from);
}

EmulatedCard::~EmulatedCard() {
  state_.send_lines = 0;
  state_.receive_lines = 0;
}

bool EmulatedCard::write(Direction to, std::span<const std::byte> packet) {
  if (packet.empty() || packet.size() > packet_bytes || packet.size() % word_bytes != 0) {
    fail(ErrorClass::count, "a packet holds 1 to {} whole words, not {} bytes",
         packet_bytes / word_bytes, packet.size());
  }
  if ((events() & write_buffer_empty) == 0) return false;
  std::memcpy(emulator_.buffers(node_).write.data(), packet.data(), packet.size());
  state_.write_words = static_cast<std::uint16_t>(packet.size() / word_bytes);
  state_.send_lines = packet_from(to);
  emulator_.serve(node_, to);
  return true;
}

std::size_t EmulatedCard::read(Direction from, std::span<std::byte> into) {
  if ((state_.receive_lines & packet_from(from)) != 0) return 0;
  const auto packet = std::as_bytes(
      std::span(emulator_.buffers(node_).read[index(from)].data(), state_.read_words[index(from)]));
  std::size_t& position = bytes_read_[index(from)];
  const std::size_t bytes = std::min(into.size(), packet.size() - position);
  std::copy_n(packet.data() + position, bytes, into.data());
  position += bytes;
  if (position == packet.size()) raise_receive_line(from);
  return bytes;
}

void EmulatedCard::raise_receive_line(Direction from) {
  bytes_read_[index(from)] = 0;
  state_.receive_lines |= packet_from(from);
  emulator_.serve(node_, from);
}

CardEvents EmulatedCard::events() const {
  if (const CardEvents failed = state_.failed_cables; failed != 0) {
    const Direction direction = directions[std::countr_zero(failed)];
    fail(ErrorClass::other, "the cable from {} to {} (direction {}) damaged a packet {} times",
         mesh_.name(node_), mesh_.name(mesh_.neighbour(node_, direction)), index(direction),
         Emulator::most_attempts);
  }
  return (~state_.receive_lines & any_packet) | (state_.send_lines == 0 ? write_buffer_empty : 0);
}

void EmulatedCard::wait(CardEvents wanted, Timeout timeout) {
  state_.interrupt.sleep_unless(
      [&] { return interrupted_.exchange(false) || (events() & wanted) != 0; }, timeout);
}

void EmulatedCard::interrupt() {
  interrupted_ = true;
  state_.interrupt.ring();
}

}  // namespace pms
