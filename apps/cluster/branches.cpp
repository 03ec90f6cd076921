#include "cluster/branches.hpp"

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

Branches::Branch::~Branch() {
  syscall(SYS_pidfd_send_signal, process.get(), SIGKILL, nullptr, 0);
  siginfo_t ignored{};
  waitid(P_PIDFD, process.get(), &ignored, WEXITED);
}

void Branches::Branch::hear_complaints() {
  std::array<char, 4096> chunk;
  const ssize_t bytes = read(errors.get(), chunk.data(), chunk.size());
  if (bytes == 0) errors.close();
  if (bytes > 0) complaints.append(chunk.data(), bytes);
  complaints.erase(0, complaints.size() - std::min(complaints.size(), longest_complaint));
}

std::string Branches::Branch::last_words() {
  await_exit(process, std::chrono::steady_clock::now() + 200ms);
  hear_complaints();
  complaints.erase(complaints.find_last_not_of("\r\n ") + 1);
  return complaints.empty() ? "its launch agent or daemon has ended" : complaints;
}

Branches::~Branches() {
  for (Branch& branch : branches_) branch.channel.reset();
  const auto deadline = std::chrono::steady_clock::now() + 1500ms;
  for (const Branch& branch : branches_) await_exit(branch.process, deadline);
}

void Branches::spawn(int host, const std::vector<std::string>& command) try {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail_with_errno("connect a daemon");
  Descriptor near(ends[0]);
  const Descriptor far(ends[1]);
  Pipe errors = Pipe::open();
  fcntl(errors.read_end.get(), F_SETFL, O_NONBLOCK);
  Descriptor process = start(command, far.get(), errors.write_end.get());

  Branch& branch = branches_.emplace_back();
  branch.host = host;
  branch.process = std::move(process);
  branch.errors = std::move(errors.read_end);
  Descriptor copy(fcntl(near.get(), F_DUPFD_CLOEXEC, 0));
  branch.channel.emplace(std::move(near), std::move(copy), Channel::Side::starter);
  branch.channel->send(Note(Topic::identity, host, secret_, listening_address_));
} catch (const Error& error) {
  stillborn_.emplace_back(Topic::lost, host, std::string(error.what()));
}

void Branches::send(const Note& note) {
  if (note.host == Note::all_hosts) {
    for (Branch& branch : branches_) branch.channel->send(note);
  } else if (const auto found = by_host_.find(note.host); found != by_host_.end()) {
    found->second->channel->send(note);
  }
}

void Branches::watch(Poll& poll) {
  if (!stillborn_.empty()) poll.wake_within(0ms);
  for (Branch& branch : branches_) {
    branch.channel->watch(poll);
    poll.add(branch.errors);
  }
}

void Branches::receive(const Poll& poll, std::vector<Note>& notes) {
  for (Note& note : std::exchange(stillborn_, {})) notes.push_back(std::move(note));
  for (auto branch = branches_.begin(); branch != branches_.end();) {
    if (poll.is_ready(branch->errors)) branch->hear_complaints();
    try {
      const std::size_t first = notes.size();
      branch->channel->receive(poll, notes);
      for (const Note& note : std::span(notes).subspan(first)) {
        if (note.topic == Topic::ready) by_host_[note.host] = &*branch;
      }
      ++branch;
    } catch (const Error& error) {
      const std::string cause = error.what();
      notes.emplace_back(Topic::lost, branch->host, cause.empty() ? branch->last_words() : cause);
      std::erase_if(by_host_, [&](const auto& entry) { return entry.second == &*branch; });
      branch = branches_.erase(branch);
    }
  }
}

}  // namespace pms
