#include "datatype/buffer.hpp"

#include <algorithm>
#include <array>

namespace pms {
namespace {

// Moves bytes between a program's memory and a packed row, which it walks from left to right.
template <class Packed>
class Mover {
 public:
  explicit Mover(Packed* packed) : packed_(packed) {}

  // Moves `bytes` of the run's packed bytes, from `position` on.
  void move(const Run& run, std::byte* base, std::size_t position, std::size_t bytes) {
    std::byte* item = displaced(base, run.offset);
    if (position != 0) {
      item += static_cast<std::ptrdiff_t>(position / run.item_bytes) * run.stride;
      if (const std::size_t inside = position % run.item_bytes; inside != 0) {
        const std::size_t rest = std::min(bytes, run.item_bytes - inside);
        move_part(run, item, inside, rest);
        bytes -= rest;
        item = displaced(item, run.stride);
      }
    }
    const std::size_t whole = bytes == run.bytes() ? run.count : bytes / run.item_bytes;
    move_items(run, item, whole);
    if (const std::size_t rest = bytes - whole * run.item_bytes; rest != 0) {
      move_part(run, displaced(item, static_cast<std::ptrdiff_t>(whole) * run.stride), 0, rest);
    }
  }

 private:
  static void move_bytes(Packed* packed, std::byte* memory, std::size_t bytes) {
    if constexpr (std::is_const_v<Packed>) {
      copy_bytes(memory, packed, bytes);
    } else {
      copy_bytes(packed, memory, bytes);
    }
  }

  void move_part(const Run& run, std::byte* item, std::size_t position, std::size_t bytes) {
    if (run.item == nullptr) {
      move_bytes(packed_, item + position, bytes);
      packed_ += bytes;
      return;
    }
    const auto& entries = run.item->entries();
    auto entry = entries.begin();
    if (position != 0) {
      const auto starts_later = [](std::size_t byte, const Layout::Entry& candidate) {
        return byte < candidate.packed_start;
      };
      entry = std::upper_bound(entries.begin(), entries.end(), position, starts_later) - 1;
    }
    for (position -= entry->packed_start; bytes != 0; ++entry, position = 0) {
      const std::size_t share = std::min(bytes, entry->run.bytes() - position);
      move(entry->run, item, position, share);
      bytes -= share;
    }
  }

  void move_items(const Run& run, std::byte* item, std::size_t count) {
    if (run.item == nullptr) {
      switch (run.item_bytes) {
        case 4: return move_strided<4>(item, count, run.stride);
        case 8: return move_strided<8>(item, count, run.stride);
        case 16: return move_strided<16>(item, count, run.stride);
        case 24: return move_strided<24>(item, count, run.stride);
        case 32: return move_strided<32>(item, count, run.stride);
        default: break;
      }
    }
    for (; count != 0; --count, item = displaced(item, run.stride)) {
      move_part(run, item, 0, run.item_bytes);
    }
  }

  // With the size known, a copy is a load and a store instead of a call.
  template <std::size_t item_bytes>
  void move_strided(std::byte* item, std::size_t count, std::ptrdiff_t stride) {
    Packed* packed = packed_;
    packed_ += count * item_bytes;
#pragma GCC unroll 4
    for (std::size_t done = 0; done < count; ++done) {
      move_bytes(packed + done * item_bytes, item, item_bytes);
      item = displaced(item, stride);
    }
  }

  Packed* packed_;
};

}  // namespace

void Buffer::gather(std::size_t position, std::span<std::byte> into) const {
  Mover(into.data()).move(run(), start_, position, into.size());
}

void Buffer::scatter(std::size_t position, std::span<const std::byte> from) const {
  Mover(from.data()).move(run(), start_, position, from.size());
}

void copy_between_layouts(const Buffer& from, const Buffer& to, std::size_t bytes) {
  std::array<std::byte, 4096> staging;
  for (std::size_t position = 0; position < bytes; position += staging.size()) {
    const std::span piece(staging.data(), std::min(staging.size(), bytes - position));
    from.pack(position, piece);
    to.unpack(position, piece);
  }
}

}  // namespace pms
