#include "ranks/process.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "base/error.hpp"
#include "base/system.hpp"
#include "ranks/descriptor_table.hpp"

namespace pms {
namespace {

constexpr int not_found_status = 127;
constexpr int not_runnable_status = 126;

constexpr std::size_t child_stack_bytes = 64 * 1024UL;

std::vector<char*> pointers_to(std::span<const std::string> words) {
  std::vector<char*> pointers;
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// The kernel then kills the group when the other end is written to or closed.
void arm(int socket, pid_t group) {
  fcntl(socket, F_SETOWN, -group);
  fcntl(socket, F_SETSIG, SIGKILL);
  fcntl(socket, F_SETFL, O_ASYNC);
}

// Runs before exec, in memory that it shares with the launcher, so it must not allocate.
void become_rank(const Process::Setup& setup, pid_t launcher, int lifeline) {
  setpgid(0, 0);
  arm(lifeline, getpid());
  // For a program that leaves its group.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != launcher) _exit(1);
  // Under Yama, this lets the other ranks read its buffers.
  prctl(PR_SET_PTRACER, launcher);

  for (int stream = 0; stream < std::ssize(setup.streams); ++stream)
    dup2(setup.streams[stream], stream);
  for (const int descriptor : setup.inherited) fcntl(descriptor, F_SETFD, 0);
  const rlimit original = raise_file_limit();
  setrlimit(RLIMIT_NOFILE, &original);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);

  // Binding is for speed alone, so a system that refuses it still runs the job.
  std::array<cpu_set_t, 8> processors{};
  for (const int processor : setup.processors)
    CPU_SET_S(processor, sizeof processors, processors.data());
  if (!setup.processors.empty()) sched_setaffinity(0, sizeof processors, processors.data());
}

struct Launch {
  const Process::Setup& setup;
  char* const* arguments;
  char* const* variables;
  pid_t launcher;
  int lifeline;
  std::optional<int> last_descriptor;  // Set if the child starts with the launcher's own table.
  bool entered = false;
  int error = 0;
};

int run_child(void* argument) {
  Launch& launch = *static_cast<Launch*>(argument);
  if (launch.last_descriptor && !copy_table_up_to(*launch.last_descriptor)) {
    launch.entered = true;
    launch.error = errno;
    return not_runnable_status;
  }
  become_rank(launch.setup, launch.launcher, launch.lifeline);
  launch.entered = launch.setup.folder.empty() || chdir(launch.setup.folder.c_str()) == 0;
  if (launch.entered) execvpe(launch.arguments[0], launch.arguments, launch.variables);
  // Like mpirun, look in the working folder too.
  if (launch.entered && errno == ENOENT)
    execve(launch.arguments[0], launch.arguments, launch.variables);
  launch.error = errno;
  return not_found_status;
}

}  // namespace

StartFailure::StartFailure(const std::string& program, int error)
    : std::runtime_error(formatted("cannot run '{}': {}", program, std::strerror(error))),
      status(error == ENOENT ? not_found_status : not_runnable_status) {}

Process::Process(WorldRank rank, Setup setup) : rank_(rank) {
  raise_file_limit();
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    fail_with_errno("connect a rank");
  }
  lifeline_ = Descriptor(ends[0]);
  far_end_ = Descriptor(ends[1]);
  setup.inherited.push_back(far_end_.get());
  if (setup.lifeline_variable != nullptr) {
    setup.environment.set(setup.lifeline_variable, std::to_string(far_end_.get()));
  }
  const std::vector<std::string> entries = setup.environment.entries();
  const std::vector<char*> variables = pointers_to(entries);
  const std::vector<char*> arguments = pointers_to(setup.command);

  // Sharing our memory until exec spares the child a copy of the page tables.
  const int needed = std::max(std::ranges::max(setup.inherited), std::ranges::max(setup.streams));
  Launch launch{setup,    arguments.data(), variables.data(),
                getpid(), far_end_.get(),   last_to_copy(needed)};
  std::vector<char> stack(child_stack_bytes + arguments.size() * 2 * sizeof(char*));
  const auto start = [&] {
    const int flags = CLONE_VM | CLONE_VFORK | (launch.last_descriptor ? CLONE_FILES : 0);
    return clone(run_child, stack.data() + stack.size(), flags | SIGCHLD, &launch);
  };
  id_ = start();
  // Emulators refuse the flag.
  if (id_ < 0 && errno == EINVAL && std::exchange(launch.last_descriptor, std::nullopt))
    id_ = start();
  if (id_ < 0) fail_with_errno("start a process");
  if (launch.error != 0) {
    waitpid(id_, nullptr, 0);
    errno = launch.error;
    if (!launch.entered) fail_with_errno("enter the folder " + setup.folder);
    throw StartFailure(setup.command.front(), launch.error);
  }
  lifeline_ = set_aside(std::move(lifeline_));
  far_end_ = set_aside(std::move(far_end_));
  arm(lifeline_.get(), id_);
  // It may have written before that.
  if (has_written_to_lifeline()) signal(SIGKILL);
}

Process::~Process() {
  signal(SIGKILL);
  if (running_) waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (!running_) return;
  if (getpgid(id_) != id_) kill(id_, number);
  kill(-id_, number);
}

bool Process::signal_survivors(int number) const { return kill(-id_, number) == 0; }

void Process::spare_group() const {
  for (const int end : {lifeline_.get(), far_end_.get()}) fcntl(end, F_SETFL, 0);
}

bool Process::has_written_to_lifeline() const {
  char first = 0;
  return recv(lifeline_.get(), &first, 1, MSG_DONTWAIT | MSG_PEEK) > 0;
}

}  // namespace pms
