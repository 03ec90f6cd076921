#include "libpms/card.hpp"

#include <cerrno>

#include "base/error.hpp"
#include "libpms/device_card.hpp"
#include "libpms/emulated_card.hpp"

namespace pms {

std::string cable_name(const Mesh& mesh, Node node, Direction direction) {
  return formatted("the cable from {} to {} (direction {}, {})", mesh.name(node),
                   mesh.name(mesh.neighbour(node, direction)), index(direction),
                   name_of(direction));
}

std::string cable_fault(int error) {
  switch (error) {
    case EBADMSG:
      return formatted("damaged a packet {} times, or leads to another job", PMS_ATTEMPTS);
    case ENOLINK: return "is unplugged, or its far end is switched off";
    case ETIMEDOUT: return "has stopped carrying data, or leads back to its own card";
    default: return "has lost its card";
  }
}

std::unique_ptr<Card> Card::open(const Job& job) {
  if (job.plan().link == LinkKind::emu) return std::make_unique<EmulatedCard>(job);
  if (job.plan().link == LinkKind::pms) return std::make_unique<DeviceCard>(job);
  fail(ErrorClass::other, "this job has no cards; start it with pmsrun --link emu or --link pms");
}

bool Card::write(Direction to, std::span<const std::byte> packet) {
  if (packet.empty() || packet.size() > packet_bytes || packet.size() % word_bytes != 0) {
    fail(ErrorClass::count, "a packet holds 1 to {} whole words, not {} bytes",
         packet_bytes / word_bytes, packet.size());
  }
  const auto written = try_write(to, packet);
  if (!written) fail_on(to);
  return *written;
}

std::size_t Card::read(Direction from, std::span<std::byte> into) {
  const auto bytes = try_read(from, into);
  if (!bytes) fail_on(from);
  return *bytes;
}

CardEvents Card::await(CardEvents wanted, std::chrono::milliseconds limit) {
  using Clock = std::chrono::steady_clock;
  for (const auto deadline = Clock::now() + limit;;) {
    const CardEvents held = events() & wanted;
    const auto left = std::chrono::ceil<std::chrono::microseconds>(deadline - Clock::now());
    if (held != 0 || left.count() <= 0) return held;
    wait(wanted, left);
  }
}

void Card::throw_failure(CardEvents events) const {
  for (const Direction direction : directions) {
    if ((events & failure_of(direction)) != 0) fail_on(direction);
  }
}

void Card::fail_on(Direction direction) const {
  fail(ErrorClass::other, "{} {}", cable_name(direction),
       cable_fault(cable_state(direction).error));
}

}  // namespace pms
