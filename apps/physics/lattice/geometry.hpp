// Extents and coordinates, in the order x, y, z, t, and how a lattice is cut among ranks.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace lattice {

inline constexpr int dimensions = 4;
inline constexpr int time_axis = 3;
inline constexpr std::array<int, dimensions> axes{0, 1, 2, 3};

using Coordinates = std::array<int, dimensions>;

enum class Parity { even, odd };
inline constexpr std::array parities{Parity::even, Parity::odd};

constexpr std::int64_t volume(const Coordinates& extents) {
  return std::int64_t{extents[0]} * extents[1] * extents[2] * extents[3];
}

// In a box, with x running fastest.
constexpr std::int64_t index_of(const Coordinates& x, const Coordinates& extents) {
  return x[0] + extents[0] * (x[1] + extents[1] * (x[2] + std::int64_t{extents[2]} * x[3]));
}

constexpr Coordinates coordinates_of(std::int64_t index, const Coordinates& extents) {
  Coordinates x{};
  for (const int mu : axes) {
    x[mu] = static_cast<int>(index % extents[mu]);
    index /= extents[mu];
  }
  return x;
}

// "16x16x16x4". `what` names the text in an error.
Coordinates parse_extents(const std::string& what, const std::string& text);
std::string format_extents(const Coordinates& extents);

// Fails unless the extents are even, and the sites can be numbered in 32 bits.
void check_lattice(const Coordinates& extents);

// How many ranks go along each axis: `wanted` if given, and otherwise the grid with the cheapest
// halos. Fails, with sizes that work, if the grid does not divide the lattice.
Coordinates choose_grid(const Coordinates& extents, int ranks,
                        const std::optional<Coordinates>& wanted = std::nullopt);

}  // namespace lattice
