#include "cluster/child_daemons.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t longest_complaint = 2000;
constexpr auto longest_start = 30s;

// In a session of its own, so that Ctrl-C reaches the ranks through us and does not kill ssh.
Descriptor start(const std::vector<std::string>& command, int line, int errors) {
  std::vector<char*> arguments(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i)
    arguments[i] = const_cast<char*>(command[i].c_str());
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    posix_spawn_file_actions_adddup2(&streams, stream == STDERR_FILENO ? errors : line, stream);
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  pid_t id = 0;
  errno = posix_spawnp(&id, arguments.front(), &streams, &attributes, arguments.data(), environ);
  const int error = errno;
  posix_spawn_file_actions_destroy(&streams);
  posix_spawnattr_destroy(&attributes);
  if (error != 0)
    fail(ErrorClass::other, "cannot run '{}': {}", command.front(), std::strerror(error));
  return Descriptor(static_cast<int>(syscall(SYS_pidfd_open, id, 0)));
}

void await_exit(const Descriptor& process, std::chrono::steady_clock::time_point deadline) {
  Poll poll;
  poll.add(process);
  poll.wake_within(std::max(0ms, std::chrono::ceil<std::chrono::milliseconds>(
                                     deadline - std::chrono::steady_clock::now())));
  poll.wait();
}

}  // namespace

ChildDaemons::Child::~Child() {
  syscall(SYS_pidfd_send_signal, process.get(), SIGKILL, nullptr, 0);
  siginfo_t ignored{};
  waitid(P_PIDFD, process.get(), &ignored, WEXITED);
}

void ChildDaemons::Child::read_errors() {
  std::array<char, 4096> chunk;
  const ssize_t bytes = read(errors.get(), chunk.data(), chunk.size());
  if (bytes == 0) errors.close();
  if (bytes > 0) error_text.append(chunk.data(), bytes);
  error_text.erase(0, error_text.size() - std::min(error_text.size(), longest_complaint));
}

ControlMessage ChildDaemons::Child::loss(const std::string& cause) {
  if (!cause.empty()) return {Topic::lost, host, cause};
  await_exit(process, std::chrono::steady_clock::now() + 200ms);
  read_errors();
  error_text.erase(error_text.find_last_not_of("\r\n ") + 1);
  return {Topic::lost, host,
          error_text.empty() ? "its launch agent or daemon has ended" : error_text};
}

ChildDaemons::~ChildDaemons() {
  for (Child& child : children_) child.channel.reset();
  // A daemon must have ended its own agents before the head ends it.
  const auto deadline =
      std::chrono::steady_clock::now() + (identity_.parent == the_head ? 1500ms : 1000ms);
  for (const Child& child : children_) await_exit(child.process, deadline);
}

void ChildDaemons::spawn(int host, const std::vector<std::string>& command) try {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail_with_errno("connect a daemon");
  Descriptor near(ends[0]);
  const Descriptor far(ends[1]);
  Pipe errors = Pipe::open();
  fcntl(errors.read_end.get(), F_SETFL, O_NONBLOCK);
  Descriptor process = start(command, far.get(), errors.write_end.get());

  Child& child = children_.emplace_back();
  child.host = host;
  child.process = std::move(process);
  child.errors = std::move(errors.read_end);
  Descriptor copy(fcntl(near.get(), F_DUPFD_CLOEXEC, 0));
  child.channel.emplace(std::move(near), std::move(copy), Channel::Side::starter);
  child.channel->send(ControlMessage(Topic::identity, host, identity_));
  child.deadline = std::chrono::steady_clock::now() + longest_start;
} catch (const Error& error) {
  failed_starts_.emplace_back(Topic::lost, host, std::string(error.what()));
}

void ChildDaemons::watch(Poll& poll) {
  if (!failed_starts_.empty()) poll.wake_within(0ms);
  for (Child& child : children_) {
    poll.add(child.errors);
    if (!child.channel) continue;
    child.channel->watch(poll);
    poll.wake_within(1s);
  }
}

std::vector<ControlMessage> ChildDaemons::advance(const Poll& poll, ControlNetwork& network) {
  std::vector<ControlMessage> losses = std::exchange(failed_starts_, {});
  children_.remove_if([&](Child& child) {
    if (poll.is_ready(child.errors)) child.read_errors();
    if (!child.channel) return false;
    try {
      if (!child.channel->read() && std::chrono::steady_clock::now() > child.deadline)
        fail(ErrorClass::other, "no answer for {} s", longest_start.count());
    } catch (const Error& error) {
      losses.push_back(child.loss(error.what()));
      return true;
    }
    if (child.channel->is_greeted())
      network.add_launch_link(identity_.parent, child.host, *std::exchange(child.channel, {}));
    return false;
  });
  return losses;
}

ControlMessage ChildDaemons::explain(const ControlMessage& hung_up) {
  const auto child = std::ranges::find(children_, hung_up.host, &Child::host);
  ControlMessage loss = child->loss(hung_up.value<std::string>());
  children_.erase(child);
  return loss;
}

}  // namespace pms
