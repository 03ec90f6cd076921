#include "base/denied_calls.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

#include "base/descriptor.hpp"
#include "base/error.hpp"

namespace pms {
namespace {

bool may_be_filtered() { return prctl(PR_GET_SECCOMP) != 0; }

// A trial's arguments make it do nothing, so it may well fail for other reasons than these.
void require_call(const char* name, long result) {
  if (result < 0 && (errno == EPERM || errno == EACCES || errno == ENOSYS))
    fail_with_errno(formatted("use the system call {}", name));
}

// A thread that cannot end spins in libc.
long try_exit() {
  const pid_t child = fork();
  if (child == 0) {
    syscall(SYS_exit, 0);
    _exit(errno);
  }
  int status = 0;
  if (child > 0) waitpid(child, &status, 0);
  errno = WEXITSTATUS(status);
  return -errno;
}

}  // namespace

void require_process_calls() {
  if (!may_be_filtered()) return;
  require_call("write", write(STDERR_FILENO, "", 0));
  require_call("getpid", syscall(SYS_getpid));
  require_call("getppid", syscall(SYS_getppid));
  require_call("kill", kill(getpid(), 0));
  require_call("wait4", waitpid(getpid(), nullptr, WNOHANG));
  require_call("exit", try_exit());
  require_call("poll", poll(nullptr, 0, 0));
  require_call("fcntl", fcntl(STDERR_FILENO, F_GETFD));
  require_call("dup2", dup2(STDERR_FILENO, STDERR_FILENO));
  require_call("getdents64", syscall(SYS_getdents64, -1, nullptr, 0));
  require_call("rt_sigprocmask", sigprocmask(SIG_BLOCK, nullptr, nullptr));
}

void require_socket_calls() {
  if (!may_be_filtered()) return;
  require_call("socket", Descriptor(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)).get());
  const Pipe pipe = Pipe::open();
  const int no_socket = pipe.write_end.get();
  epoll_event event{};
  require_call("connect", syscall(SYS_connect, no_socket, nullptr, 0));
  require_call("accept4", accept4(no_socket, nullptr, nullptr, 0));
  require_call("sendto", syscall(SYS_sendto, no_socket, &event, 0, 0, nullptr, 0));
  require_call("recvfrom", syscall(SYS_recvfrom, no_socket, &event, 0, 0, nullptr, nullptr));
  require_call("shutdown", shutdown(no_socket, SHUT_RD));
  require_call("write", write(no_socket, &event, 0));
  require_call("poll", poll(nullptr, 0, 0));
  require_call("epoll_wait", epoll_wait(no_socket, &event, 1, 0));
  require_call("epoll_pwait", epoll_pwait(no_socket, &event, 1, 0, nullptr));
}

bool can_read_affinity() {
  // For as many processors as any kernel allows.
  std::array<cpu_set_t, 8> processors{};
  return sched_getaffinity(0, sizeof processors, processors.data()) == 0;
}

}  // namespace pms
