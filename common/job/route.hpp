// Where the ranks of a host call another rank. The daemon changes it as cables go and come back.
#pragma once

#include <atomic>
#include <bit>

#include "net/address.hpp"

namespace pms {

struct Route {
  bool exists() const { return first_hop.port != 0; }
  bool operator==(const Route&) const = default;

  Endpoint first_hop;  // The rank's own port, or a relay's.
  // Of the first cable. It changes whenever that has been down, even if it is up again.
  std::uint32_t version = 0;
};

// A sequence lock, for one writer.
class SharedRoute {
 public:
  void store(const Route& route) {
    ++changes_;
    const auto words = std::bit_cast<Words>(route);
    for (std::size_t i = 0; i < words.size(); ++i) words_[i] = words[i];
    ++changes_;
  }

  // Empty if none has ever been stored.
  std::optional<Route> load() const {
    for (;;) {
      const std::uint32_t before = changes_;
      if (before == 0) return std::nullopt;
      Words words;
      for (std::size_t i = 0; i < words.size(); ++i) words[i] = words_[i];
      if (before % 2 == 0 && changes_ == before) return std::bit_cast<Route>(words);
    }
  }

 private:
  using Words = std::array<std::uint32_t, sizeof(Route) / sizeof(std::uint32_t)>;

  std::atomic<std::uint32_t> changes_;  // Odd during one.
  std::array<std::atomic<std::uint32_t>, Words().size()> words_;
};

}  // namespace pms
