#include "job/mailbox.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

// A password with one descriptor, as sendmsg() and recvmsg() take them.
struct Letter {
  Letter() = default;
  Letter(const Letter&) = delete;
  Letter& operator=(const Letter&) = delete;

  Nonce password{};
  iovec text{&password, sizeof password};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> enclosure{};
  msghdr message{.msg_iov = &text,
                 .msg_iovlen = 1,
                 .msg_control = enclosure.data(),
                 .msg_controllen = CMSG_LEN(sizeof(int))};
};

Descriptor local_socket() { return Descriptor(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)); }

}  // namespace

// Given only the family, bind() picks a free name that is in no file system.
Mailbox::Mailbox() : socket_(local_socket()), name_{.password = random_nonce()} {
  name_.address.sun_family = AF_UNIX;
  auto* address = reinterpret_cast<sockaddr*>(&name_.address);
  if (!socket_ || bind(socket_.get(), address, sizeof(sa_family_t)) != 0 ||
      getsockname(socket_.get(), address, &name_.address_bytes) != 0) {
    fail_with_errno("open a socket for the ranks of this host");
  }
}

void Mailbox::send(Name to, const Descriptor& file) {
  Letter letter;
  letter.password = to.password;
  letter.message.msg_name = &to.address;
  letter.message.msg_namelen = to.address_bytes;
  const cmsghdr header{CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS};
  const int number = file.get();
  std::memcpy(letter.enclosure.data(), &header, sizeof header);
  std::memcpy(letter.enclosure.data() + CMSG_LEN(0), &number, sizeof number);
  const Descriptor sender = local_socket();
  if (!sender || TEMP_FAILURE_RETRY(sendmsg(sender.get(), &letter.message, 0)) < 0)
    fail_with_errno("pass shared memory to a rank of this host");
}

Descriptor Mailbox::receive() const {
  constexpr const char* action = "take shared memory from this host's first rank";
  while (true) {
    Letter letter;
    if (TEMP_FAILURE_RETRY(recvmsg(socket_.get(), &letter.message, MSG_CMSG_CLOEXEC)) < 0)
      fail_with_errno(action);
    int number = -1;
    if (letter.message.msg_controllen != 0)
      std::memcpy(&number, letter.enclosure.data() + CMSG_LEN(0), sizeof number);
    Descriptor file(number);
    if (letter.password != name_.password) continue;
    if (file) return file;
    // The kernel drops a file for which the process has no descriptor left.
    errno = EMFILE;
    fail_with_errno(action);
  }
}

}  // namespace pms
