// The device files under bad input and faults. It runs in a guest.
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <deque>
#include <thread>

#include "libpms/device_card.hpp"
#include "switches.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using enum Direction;

long result_of(long result) { return result < 0 ? -errno : result; }

// Calls return minus errno on failure.
struct Device {
  Device(int node, Direction direction)
      : file(open(DeviceCard::path(node, direction).c_str(), O_RDWR)),
        folder(formatted("/sys/class/pms/pms{}/", 6 * node + index(direction))) {}

  long write(const void* data, std::size_t bytes) const {
    return result_of(syscall(SYS_write, file.get(), data, bytes));
  }
  long write(std::string_view text) const { return write(text.data(), text.size()); }
  long read(void* into, std::size_t bytes) const {
    return result_of(syscall(SYS_read, file.get(), into, bytes));
  }
  long start(pms_setup setup) const { return result_of(ioctl(file.get(), PMS_IOC_START, &setup)); }
  bool becomes(short event, int milliseconds = 60000) const {
    pollfd watched{file.get(), event, 0};
    return poll(&watched, 1, milliseconds) == 1 && watched.revents == event;
  }
  std::string next_packet() const {
    std::string text(packet_bytes, '\0');
    EXPECT_TRUE(becomes(POLLIN));
    text.resize(std::max(read(text.data(), text.size()), 0L));
    return text;
  }
  long counter(const char* name) const { return read_number(folder + name); }

  Descriptor file;
  std::string folder;
};

// The two ends of one cable.
class Cable : public testing::Test {
 protected:
  void expect_working() const {
    EXPECT_TRUE(sender.becomes(POLLOUT));
    EXPECT_EQ(sender.write("good"), 4);
    EXPECT_EQ(receiver.next_packet(), "good");
  }

  Device sender{0, plus_z};
  Device receiver{1, minus_z};
};

Setting short_timeout() { return {"/sys/module/pms/parameters/timeout_ms", 400, 10000}; }

template <class Body>
pid_t child(Body body) {
  const pid_t id = fork();
  if (id == 0) _exit(body());
  return id;
}

int status_of(pid_t id) {
  int status = 0;
  waitpid(id, &status, 0);
  return status;
}

TEST_F(Cable, BadWritesAreRefusedAndSendNothing) {
  EXPECT_EQ(sender.write(""), -EINVAL);
  EXPECT_EQ(sender.write("odd"), -EINVAL);
  EXPECT_EQ(sender.write(std::string(65538, 'x')), -EMSGSIZE);
  EXPECT_EQ(sender.write(nullptr, 8), -EFAULT);
  expect_working();
}

TEST_F(Cable, AFullBufferRefusesAndAnEmptyOneReadsAsNothing) {
  char byte = 0;
  EXPECT_EQ(sender.read(&byte, 1), 0);
  EXPECT_EQ(sender.write("aa"), 2);
  EXPECT_EQ(sender.write("bb"), -EAGAIN);
  EXPECT_FALSE(sender.becomes(POLLOUT, 50));
  EXPECT_EQ(receiver.next_packet(), "aa");
}

TEST_F(Cable, AFailedOrEmptyReadLosesNothing) {
  sender.write("kept");
  ASSERT_TRUE(receiver.becomes(POLLIN));
  EXPECT_EQ(receiver.read(nullptr, 4), -EFAULT);
  EXPECT_EQ(receiver.read(nullptr, 0), 0);
  EXPECT_EQ(receiver.next_packet(), "kept");
}

TEST_F(Cable, BadControlCallsAreRefused) {
  EXPECT_EQ(sender.start({.right_of_way = 64}), -EINVAL);
  EXPECT_EQ(sender.start({.looped = 1}), -EINVAL);
  EXPECT_EQ(result_of(ioctl(sender.file.get(), PMS_IOC_START, nullptr)), -EFAULT);
  EXPECT_EQ(result_of(ioctl(sender.file.get(), PMS_IOC_CABLE, nullptr)), -EFAULT);
  EXPECT_EQ(result_of(ioctl(sender.file.get(), PMS_IOC_TIMEOUT, nullptr)), -EFAULT);
  const std::uint32_t no_time = 0;
  EXPECT_EQ(result_of(ioctl(sender.file.get(), PMS_IOC_TIMEOUT, &no_time)), -EINVAL);
  EXPECT_EQ(result_of(ioctl(sender.file.get(), TIOCGWINSZ, nullptr)), -ENOTTY);
  EXPECT_EQ(sender.start({}), 0);
  EXPECT_EQ(sender.start({}), -EBUSY);
}

TEST_F(Cable, ASecondOwnerIsRefusedOnEveryDeviceOfTheCard) {
  EXPECT_EQ(
      status_of(child([] { return open("/dev/pms2", O_RDWR) < 0 && errno == EBUSY ? 0 : 1; })), 0);
  expect_working();
}

TEST_F(Cable, NoModuleUnloadsWhileADeviceIsOpen) {
  for (const char* module : {"pms_sim", "pms"}) {
    EXPECT_EQ(result_of(syscall(SYS_delete_module, module, O_NONBLOCK)), -EWOULDBLOCK);
  }
  expect_working();
}

TEST_F(Cable, AFalseWordCountIsRejectedAndThePacketRepeated) {
  for (const int count : {0x10000, 1, 3, 32768, 32769, 65535}) {
    const long before = receiver.counter("rejects");
    const Setting lie(cable_switch(1, minus_z, "false_count"), count);
    expect_working();
    EXPECT_EQ(receiver.counter("rejects"), before + 1);
  }
}

TEST_F(Cable, AnotherJobsPacketNeverArrives) {
  sender.start({.job = 1});
  receiver.start({.job = 2});
  sender.write("old job!");
  EXPECT_TRUE(sender.becomes(POLLPRI));
  EXPECT_EQ(sender.write("more"), -EBADMSG);
  EXPECT_FALSE(receiver.becomes(POLLIN, 0));
}

TEST_F(Cable, UnpluggedItFailsAtBothEndsUntilTheCardIsOpenedAgain) {
  expect_working();
  {
    const Setting timeout = short_timeout();
    const Setting unplugged(cable_switch(0, plus_z, "unplugged"), 1);
    EXPECT_EQ(sender.counter("carrier"), 0);
    EXPECT_TRUE(sender.becomes(POLLPRI) && receiver.becomes(POLLPRI));
  }
  char byte = 0;
  EXPECT_EQ(sender.write("no"), -ENOLINK);
  EXPECT_EQ(receiver.read(&byte, 1), -ENOLINK);
  for (Device* end : {&sender, &receiver}) end->file.close();
  sender = {0, plus_z};
  receiver = {1, minus_z};
  expect_working();
}

TEST_F(Cable, AShortTimeOutEndsWithItsOwner) {
  const std::uint32_t milliseconds = 1;
  EXPECT_EQ(ioctl(sender.file.get(), PMS_IOC_TIMEOUT, &milliseconds), 0);
  sender.file.close();
  sender = {0, plus_z};
  const Setting unplugged(cable_switch(0, plus_z, "unplugged"), 1);
  sender.write("wait");
  EXPECT_FALSE(sender.becomes(POLLPRI, 200));
}

TEST_F(Cable, StuckItTimesOutAndFreesTheWriteBuffer) {
  const Setting timeout = short_timeout();
  const Setting stuck(cable_switch(1, minus_z, "stuck"), 1);
  const long dropped = sender.counter("dropped");
  receiver.start({});
  sender.write(std::string(65536, 'x'));
  EXPECT_TRUE(sender.becomes(POLLPRI));
  EXPECT_EQ(sender.write("no"), -ETIMEDOUT);
  EXPECT_EQ(sender.counter("dropped"), dropped + 1);
  EXPECT_TRUE(sender.becomes(POLLOUT));
}

// Sends a packet round the ring on a sound cable, while a stuck one at the same card is being
// tried. Its 16 attempts take twice the time-out.
void expect_turn_beside_stuck_cable(const Device& stuck_sender, int from, int to) {
  const Setting timeout("/sys/module/pms/parameters/timeout_ms", 3000, 10000);
  const Setting stuck(cable_switch(1, minus_z, "stuck"), 1);
  const Device sender(from, plus_z);
  const Device receiver(to, minus_z);
  const long breaks = stuck_sender.counter("breaks");
  stuck_sender.write(std::string(65536, 'x'));
  while (stuck_sender.counter("breaks") == breaks) std::this_thread::sleep_for(10ms);
  receiver.start({});
  sender.write("good");
  ASSERT_TRUE(receiver.becomes(POLLIN, 10000));
  EXPECT_EQ(receiver.next_packet(), "good");
  EXPECT_FALSE(sender.becomes(POLLPRI, 0));
}

TEST_F(Cable, StuckItLeavesItsSenderTurnsToReceive) {
  sender.start({.right_of_way = 1U << index(plus_z)});
  receiver.start({});
  expect_turn_beside_stuck_cable(sender, 2, 0);
}

TEST_F(Cable, StuckItLeavesItsReceiverTurnsToSend) {
  receiver.start({});
  expect_turn_beside_stuck_cable(sender, 1, 2);
}

// Kills a process that holds `node`'s end of the cable, with a packet half-way across.
void kill_in_mid_transfer(int node, const std::function<void()>& start_other_end) {
  const Setting stuck(cable_switch(1, minus_z, "stuck"), 1);
  const std::string breaks = "/sys/class/pms/pms4/breaks";
  const long before = read_number(breaks);
  const pid_t victim = child([node] {
    const Device end(node, node == 0 ? plus_z : minus_z);
    node == 0 ? end.write(std::string(65536, 'x')) : end.start({});
    return pause();
  });
  start_other_end();
  // The first stall shows that a transfer has begun, and the next attempt follows it at once.
  while (read_number(breaks) == before) std::this_thread::sleep_for(10ms);
  std::this_thread::sleep_for(100ms);
  kill(victim, SIGKILL);
  EXPECT_EQ(status_of(victim), SIGKILL);
}

TEST_F(Cable, ASenderKilledInMidTransferDeliversNothingAndWedgesNobody) {
  sender.file.close();
  kill_in_mid_transfer(0, [this] { receiver.start({}); });
  sender = {0, plus_z};
  expect_working();
}

TEST_F(Cable, AReceiverKilledInMidTransferLeavesThePacketWithItsSender) {
  const std::string packet(65536, 'y');
  receiver.file.close();
  kill_in_mid_transfer(1, [&] { sender.write(packet); });
  receiver = {1, minus_z};
  EXPECT_TRUE(receiver.next_packet() == packet);
}

TEST_F(Cable, ClosingStraightAfterAWriteLetsThePacketLeave) {
  receiver.start({});
  sender.write("last");
  sender.file.close();
  EXPECT_EQ(receiver.next_packet(), "last");
}

// Without a setup every node prefers to send upwards, so nobody would ever listen.
TEST(Ring, WithNoRightOfWayItStillMoves) {
  std::deque<Device> ups;
  std::deque<Device> downs;
  {
    std::deque<Setting> unplugged;
    for (int node = 0; node < 3; ++node) {
      unplugged.emplace_back(cable_switch(node, plus_z, "unplugged"), 1);
    }
    for (int node = 0; node < 3; ++node) {
      ups.emplace_back(node, plus_z).write("ring");
      downs.emplace_back(node, minus_z);
    }
  }
  for (const Device& down : downs) EXPECT_EQ(down.next_packet(), "ring");
}

}  // namespace
}  // namespace pms
