#include "libpms/device_card.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

Descriptor open_device(const std::string& path) {
  Descriptor device(open(path.c_str(), O_RDWR | O_CLOEXEC));
  if (device) return device;
  const int error = errno;
  const char* advice = "; is the driver loaded?";
  if (error == EBUSY) advice = "; another process has the card";
  if (error == EACCES) advice = "; join the group that owns it";
  fail(ErrorClass::other, "cannot open {}: {}{}", path, std::strerror(error), advice);
}

// Anything else is the cable's failure.
void reject_bad_buffer() {
  if (errno == EFAULT) fail(ErrorClass::buffer, "the buffer is not in the program's memory");
}

}  // namespace

std::string DeviceCard::path(int card, Direction direction) {
  return formatted("/dev/pms{}", card * PMS_CABLES + index(direction));
}

DeviceCard::DeviceCard(const Job& job) : Card(job) {
  pms_setup setup{.job = job.plan().key};
  for (const Direction direction : directions) {
    devices_[index(direction)] = open_device(path(job.card(), direction));
    const unsigned cable = 1U << index(direction);
    if (job.mesh().has_right_of_way(node(), direction)) setup.right_of_way |= cable;
    if (job.mesh().neighbour(node(), direction) == node()) setup.looped |= cable;
  }
  if (ioctl(devices_.front().get(), PMS_IOC_START, &setup) != 0) fail_with_errno("start the card");
}

std::optional<bool> DeviceCard::try_write(Direction to, std::span<const std::byte> packet) {
  if (::write(devices_[index(to)].get(), packet.data(), packet.size()) >= 0) return true;
  reject_bad_buffer();
  return errno == EAGAIN ? std::optional(false) : std::nullopt;
}

std::optional<std::size_t> DeviceCard::try_read(Direction from, std::span<std::byte> into) {
  const ssize_t bytes = ::read(devices_[index(from)].get(), into.data(), into.size());
  if (bytes >= 0) return bytes;
  reject_bad_buffer();
  return std::nullopt;
}

DeviceCard::Watched DeviceCard::watch(CardEvents wanted) const {
  Watched watched{};
  for (const Direction direction : directions) {
    const int events = ((wanted & packet_from(direction)) != 0 ? POLLIN : 0) |
                       ((wanted & failure_of(direction)) != 0 ? POLLPRI : 0);
    watched[index(direction)] = {devices_[index(direction)].get(), static_cast<short>(events), 0};
  }
  if ((wanted & write_buffer_empty) != 0) watched.front().events |= POLLOUT;
  watched.back() = {interruptions_.descriptor(), POLLIN, 0};
  return watched;
}

// The write buffer is looked at first, so a packet that was dropped never passes for one that left.
CardEvents DeviceCard::events() const {
  Watched watched = watch(any_packet | any_failure | write_buffer_empty);
  poll(watched.data(), directions.size(), 0);
  CardEvents events = (watched.front().revents & POLLOUT) != 0 ? write_buffer_empty : 0;
  for (const Direction direction : directions) {
    if ((watched[index(direction)].revents & POLLIN) != 0) events |= packet_from(direction);
    if ((watched[index(direction)].revents & POLLPRI) != 0) events |= failure_of(direction);
  }
  return events;
}

void DeviceCard::wait(CardEvents wanted, Timeout timeout) {
  Watched watched = watch(wanted);
  const auto milliseconds =
      timeout ? std::chrono::ceil<std::chrono::milliseconds>(*timeout).count() : -1;
  poll(watched.data(), watched.size(), static_cast<int>(milliseconds));
  if (watched.back().revents != 0) interruptions_.clear();
}

void DeviceCard::interrupt() { interruptions_.give(); }

Card::CableState DeviceCard::cable_state(Direction direction) const {
  pms_cable_state state{};
  if (ioctl(devices_[index(direction)].get(), PMS_IOC_CABLE, &state) != 0) {
    fail_with_errno("read the state of " + cable_name(direction));
  }
  return {static_cast<int>(state.error), state.counters.repeats, state.carrier != 0};
}

bool DeviceCard::reset(Direction direction) {
  return ioctl(devices_[index(direction)].get(), PMS_IOC_RESET) == 0;
}

// A driver that does not know the call keeps its own time-out.
void DeviceCard::shorten_timeout(std::chrono::milliseconds limit) {
  const auto milliseconds = static_cast<std::uint32_t>(limit.count());
  ioctl(devices_.front().get(), PMS_IOC_TIMEOUT, &milliseconds);
}

}  // namespace pms
