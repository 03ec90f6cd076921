#include "cluster/agent_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/error.hpp"
#include "base/poll.hpp"

namespace pms {
namespace {

// Returns the far end. Unlike a pipe, a socket can be written to without the risk of SIGPIPE.
Descriptor connect_stream(Descriptor& near) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail_with_errno("connect a daemon");
  near = Descriptor(ends[0]);
  return Descriptor(ends[1]);
}

// In a session of its own, so that Ctrl-C reaches the ranks through us and does not kill ssh.
Descriptor start_in_session(const std::vector<std::string>& command,
                            const std::array<Descriptor, 3>& far) {
  std::vector<char*> arguments(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i)
    arguments[i] = const_cast<char*>(command[i].c_str());
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_adddup2(&streams, far[stream].get(), stream);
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

}  // namespace

AgentProcess::AgentProcess(const std::vector<std::string>& command) {
  // A script can open /dev/stderr only if it is a pipe.
  Pipe pipe = Pipe::open();
  errors = std::move(pipe.read_end);
  fcntl(errors.get(), F_SETFL, O_NONBLOCK);
  const std::array far{connect_stream(input), connect_stream(output), std::move(pipe.write_end)};
  process_ = start_in_session(command, far);
}

AgentProcess::~AgentProcess() {
  syscall(SYS_pidfd_send_signal, process_.get(), SIGKILL, nullptr, 0);
  siginfo_t ignored{};
  waitid(P_PIDFD, process_.get(), &ignored, WEXITED);
}

void AgentProcess::await_exit(std::chrono::steady_clock::time_point deadline) const {
  using std::chrono::milliseconds;
  Poll poll;
  poll.add(process_);
  poll.wake_within(std::max(milliseconds(0), std::chrono::ceil<milliseconds>(
                                                 deadline - std::chrono::steady_clock::now())));
  poll.wait();
}

}  // namespace pms
