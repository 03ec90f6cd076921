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

std::string ChildDaemons::Child::final_error() {
  await_exit(process, std::chrono::steady_clock::now() + 200ms);
  read_errors();
  error_text.erase(error_text.find_last_not_of("\r\n ") + 1);
  return error_text.empty() ? "its launch agent or daemon has ended" : error_text;
}

ChildDaemons::~ChildDaemons() {
  for (Child& child : children_) child.channel.reset();
  const auto deadline = std::chrono::steady_clock::now() + 1500ms;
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
  child.channel->send(ControlMessage(Topic::identity, host, secret_, listening_address_));
} catch (const Error& error) {
  failed_starts_.emplace_back(Topic::lost, host, std::string(error.what()));
}

void ChildDaemons::send(const ControlMessage& message) {
  if (message.host == ControlMessage::all_hosts) {
    for (Child& child : children_) child.channel->send(message);
  } else if (const auto found = by_host_.find(message.host); found != by_host_.end()) {
    found->second->channel->send(message);
  }
}

void ChildDaemons::watch(Poll& poll) {
  if (!failed_starts_.empty()) poll.wake_within(0ms);
  for (Child& child : children_) {
    child.channel->watch(poll);
    poll.add(child.errors);
  }
}

void ChildDaemons::receive(const Poll& poll, std::vector<ControlMessage>& messages) {
  for (ControlMessage& message : std::exchange(failed_starts_, {}))
    messages.push_back(std::move(message));
  for (auto child = children_.begin(); child != children_.end();) {
    if (poll.is_ready(child->errors)) child->read_errors();
    try {
      const std::size_t first = messages.size();
      child->channel->receive(poll, messages);
      for (const ControlMessage& message : std::span(messages).subspan(first)) {
        if (message.topic == Topic::ready) by_host_[message.host] = &*child;
      }
      ++child;
    } catch (const Error& error) {
      const std::string cause = error.what();
      messages.emplace_back(Topic::lost, child->host, cause.empty() ? child->final_error() : cause);
      std::erase_if(by_host_, [&](const auto& entry) { return entry.second == &*child; });
      child = children_.erase(child);
    }
  }
}

}  // namespace pms
