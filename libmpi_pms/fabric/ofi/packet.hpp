// What ranks send each other through libfabric, and the registered memory that it is sent from and
// received in.
#pragma once

#include <array>

#include "base/pool.hpp"
#include "base/shared_memory.hpp"
#include "ofi/rdm_endpoint.hpp"

namespace pms {

struct PacketHeader {
  enum class Kind : std::uint32_t {
    frame,
    credit,  // Only the header. It also answers a probe.
    probe,   // The payload is the sender's FabricCard.
  };

  std::uint64_t token = 0;  // The receiver's.
  Kind kind = Kind::frame;
  WorldRank source{};
  // Both counts wrap round.
  std::uint32_t sequence = 0;  // The frames before this one, with those that went by TCP.
  std::uint32_t consumed = 0;  // The cost of the receiver's frames that the sender is done with.
  FrameHeader frame{};
};

// What a rank must know of another in order to send it packets.
struct FabricCard {
  // A random word that only the job's ranks learn. Packets without it are dropped.
  std::uint64_t token = 0;
  std::uint64_t most_payload = 0;  // That its receives have room for.
  std::array<char, 64> provider{};
  FabricAddress address{};
};

struct Packet : FabricOperation {
  // A forked child may lack the pages that are registered, so nothing else lies in them.
  struct alignas(page_size) Page {
    std::array<std::byte, page_size> bytes;
  };

  std::byte* start() const { return reinterpret_cast<std::byte*>(memory.get()); }
  PacketHeader& header() const { return *reinterpret_cast<PacketHeader*>(start()); }
  std::span<std::byte> payload(std::size_t size) const {
    return {start() + sizeof(PacketHeader), size};
  }
  // Makes it an operation on its header and so many bytes of payload.
  void prepare(Kind new_kind, fi_addr_t new_peer, std::size_t payload_bytes) {
    kind = new_kind;
    peer = new_peer;
    bytes = {start(), sizeof(PacketHeader) + payload_bytes};
  }

  std::unique_ptr<Page[]> memory;
  Registration registration;
};

// Gives each packet its memory when it is first taken.
class PacketPool {
 public:
  explicit PacketPool(RdmEndpoint& endpoint) : endpoint_(endpoint) {}

  std::size_t most_payload() const { return endpoint_.packet_bytes() - sizeof(PacketHeader); }
  // Throws if more memory cannot be registered.
  Packet& take();
  void give_back(Packet& packet) { pool_.give_back(packet); }

 private:
  RdmEndpoint& endpoint_;
  Pool<Packet> pool_;
  std::size_t registered_bytes_ = 0;
};

}  // namespace pms
