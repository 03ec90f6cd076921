#include "cluster/agent_process.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <thread>

#include "base/error.hpp"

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
// posix_spawn cannot do that before glibc 2.26.
pid_t start_in_session(const std::vector<std::string>& command,
                       const std::array<Descriptor, 3>& far) {
  std::vector<char*> arguments(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i)
    arguments[i] = const_cast<char*>(command[i].c_str());
  Pipe failure = Pipe::open();
  const pid_t id = fork();
  if (id == 0) {
    setsid();
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
      dup2(far[stream].get(), stream);
    execvp(arguments.front(), arguments.data());
    write_all(failure.write_end.get(), {reinterpret_cast<const char*>(&errno), sizeof errno});
    _exit(1);
  }
  int error = errno;
  failure.write_end.close();
  if (id > 0 && read(failure.read_end.get(), &error, sizeof error) <= 0) return id;
  if (id > 0) waitpid(id, nullptr, 0);
  fail(ErrorClass::other, "cannot run '{}': {}", command.front(), std::strerror(error));
}

}  // namespace

AgentProcess::AgentProcess(const std::vector<std::string>& command) {
  // A script can open /dev/stderr only if it is a pipe.
  Pipe pipe = Pipe::open();
  errors = std::move(pipe.read_end);
  fcntl(errors.get(), F_SETFL, O_NONBLOCK);
  const std::array far{connect_stream(input), connect_stream(output), std::move(pipe.write_end)};
  id_ = start_in_session(command, far);
}

AgentProcess::~AgentProcess() {
  if (is_running()) kill(id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

// The launcher reaps any child that ends, after which the number may be a stranger's.
bool AgentProcess::is_running() const {
  siginfo_t ended{};
  return waitid(P_PID, id_, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0;
}

// Before Linux 5.3, no call waits for a process with a time limit.
void AgentProcess::await_exit(std::chrono::steady_clock::time_point deadline) const {
  while (is_running() && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::microseconds(250));
}

}  // namespace pms
