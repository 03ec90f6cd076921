// Passes open files between processes that share a network namespace, whatever their others are.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include "base/descriptor.hpp"
#include "net/crypto.hpp"

namespace pms {

class Mailbox {
 public:
  // Any user can write to the address, so a sender must also know the password.
  struct Name {
    sockaddr_un address{};
    socklen_t address_bytes = sizeof address;
    Nonce password{};
  };

  Mailbox();
  const Name& name() const { return name_; }

  static void send(Name to, const Descriptor& file);
  // Waits for the next file.
  Descriptor receive() const;

 private:
  Descriptor socket_;
  Name name_;
};

}  // namespace pms
