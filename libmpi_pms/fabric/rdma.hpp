// Reads and writes of another rank's memory by the network, with no call on that rank's side.
//
// It belongs to a link, and is called by one thread at a time as the link is. No call waits.
#pragma once

#include <optional>

#include "fabric/link.hpp"

namespace pms {

// A byte of exposed memory, as other ranks name it. The bytes after it have the next addresses.
struct RemoteAddress {
  auto operator<=>(const RemoteAddress&) const = default;

  std::uint64_t key = 0, address = 0;
};

class Rdma {
 public:
  enum class Access : std::uint8_t { read, read_and_write };

  struct Transfer {
    enum class Kind : std::uint8_t { read, write };

    Kind kind = Kind::read;
    WorldRank peer{};
    RemoteAddress remote;
    std::span<std::byte> local;  // Not empty.
  };

  // Shorter messages are faster in frames.
  virtual std::size_t shortest_message() const = 0;
  // It may come to hold once the two ranks have exchanged frames, and then it goes on holding.
  virtual bool reaches(WorldRank rank) = 0;

  // Until withdraw(), other ranks may access these bytes. Nothing if they cannot be registered.
  virtual std::optional<RemoteAddress> expose(std::span<std::byte> bytes, Access access) = 0;
  virtual void withdraw(RemoteAddress start) = 0;

  // Once the data is in its place, the link shows an empty frame from the peer, with the header
  // `when_done`. Transfers keep no order with each other or with frames. False if it has not
  // started, because the peer is out of reach or the local bytes cannot be registered.
  virtual bool start(const Transfer& transfer, const FrameHeader& when_done) = 0;

 protected:
  ~Rdma() = default;
};

}  // namespace pms
