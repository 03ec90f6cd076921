// Answers the ranks' questions about files of which each host has its own copy.
//
// The head knows the last write of each. A rank waits until the head has heard of its write, so an
// opening that the program has ordered after that write always learns of it.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdlib>
#include <map>

#include "base/work_folder.hpp"
#include "head_link.hpp"
#include "placement/working_directory.hpp"

namespace pms {

class DaemonWrites {
 public:
  // Tells the ranks where to ask. The kernel chooses the socket's name.
  DaemonWrites(const WorkingDirectory& directory, HeadLink& head)
      : directory_(directory),
        head_(head),
        listener_(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{AF_UNIX};
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    socklen_t bytes = sizeof address;
    if (bind(listener_.get(), generic, sizeof address.sun_family) != 0 ||
        listen(listener_.get(), SOMAXCONN) != 0 ||
        getsockname(listener_.get(), generic, &bytes) != 0)
      fail_with_errno("listen for the ranks");
    setenv(file_socket_variable, address.sun_path + 1, 1);
  }

  void watch(Poll& poll) const {
    poll.add(listener_);
    for (const auto& [number, caller] : callers_) {
      if (caller.name.empty()) poll.add(caller.socket);
    }
  }

  void advance(const Poll& poll) {
    if (poll.is_ready(listener_)) accept_caller();
    for (auto next = callers_.begin(); next != callers_.end();) {
      auto& [number, caller] = *next++;
      if (caller.name.empty() && poll.is_ready(number)) read_question(number, caller);
    }
  }

  // A copy that this host has written too is compared when the job ends.
  void on_last_write(const ControlMessage& message) {
    const auto [number, last] = message.values<int, FileWrite>();
    Text name = callers_.at(number).name;
    answer(number, last && last.host != head_.host && last.time != directory_.time_of(name) &&
                       !directory_.is_shared_with(last.host) &&
                       !directory_.has_separate_write(name));
  }

 private:
  struct Caller {
    Descriptor socket;
    std::string name;  // Of the file, while the head is being asked.
  };

  // Any user can call an abstract socket.
  void accept_caller() {
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    ucred peer{};
    socklen_t bytes = sizeof peer;
    const int number = socket.get();
    if (getsockopt(number, SOL_SOCKET, SO_PEERCRED, &peer, &bytes) == 0 && peer.uid == geteuid())
      callers_[number].socket = std::move(socket);
  }

  void read_question(int number, Caller& caller) {
    std::array<char, 1 + PATH_MAX + 1> packet{};
    if (read(number, packet.data(), packet.size() - 1) < 0 && errno == EAGAIN) return;
    const auto topic = static_cast<FileTopic>(packet[0]);
    Text name = caller.name = directory_.name_of(&packet[1]);
    if (name.empty()) return answer(number, false);
    if (topic == FileTopic::has_separate_write)
      return answer(number, directory_.has_separate_write(name));
    if (topic == FileTopic::separate_write) directory_.note_separate_write(name);
    head_.tell(Topic::file_used, number, name,
               topic == FileTopic::is_stale ? FileWrite()
                                            : FileWrite{directory_.time_of(name), head_.host});
  }

  void answer(int number, bool yes) {
    send(number, &yes, 1, MSG_NOSIGNAL);
    callers_.erase(number);
  }

  const WorkingDirectory& directory_;
  HeadLink& head_;
  Descriptor listener_;
  std::map<int, Caller> callers_;  // By the socket's number.
};

}  // namespace pms
