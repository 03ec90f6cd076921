#include "ofi/packet.hpp"

#include "base/error.hpp"

namespace pms {

Packet& PacketPool::take() {
  Packet& packet = pool_.take();
  if (packet.memory) return packet;
  const std::size_t bytes = endpoint_.packet_bytes();
  packet.memory =
      std::make_unique_for_overwrite<Packet::Page[]>(round_up(bytes, page_size) / page_size);
  std::optional<Registration> registration = endpoint_.register_packet({packet.start(), bytes});
  if (!registration) {
    fail(ErrorClass::no_memory,
         "libfabric cannot register more than {} KiB of buffers; raise 'ulimit -l'",
         registered_bytes_ / 1024);
  }
  registered_bytes_ += bytes;
  packet.descriptor = registration->descriptor();
  packet.registration = std::move(*registration);
  return packet;
}

}  // namespace pms
