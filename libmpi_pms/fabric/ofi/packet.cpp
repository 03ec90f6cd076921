#include "ofi/packet.hpp"

#include "base/error.hpp"

namespace pms {

Packet& PacketPool::take() {
  if (!idle_.empty()) {
    Packet& packet = *idle_.back();
    idle_.pop_back();
    return packet;
  }
  const std::size_t bytes = endpoint_.packet_bytes();
  auto memory =
      std::make_unique_for_overwrite<Packet::Page[]>(round_up(bytes, page_size) / page_size);
  std::optional<Registration> registration =
      endpoint_.register_packet({reinterpret_cast<std::byte*>(memory.get()), bytes});
  if (!registration) {
    fail(ErrorClass::no_memory,
         "libfabric cannot register more than {} KiB of buffers; raise 'ulimit -l'",
         all_.size() * bytes / 1024);
  }
  Packet& packet = all_.emplace_back();
  packet.descriptor = registration->descriptor();
  packet.memory = std::move(memory);
  packet.registration = std::move(*registration);
  return packet;
}

}  // namespace pms
