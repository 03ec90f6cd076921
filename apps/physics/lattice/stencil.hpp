// Where the neighbours of each block's sites are.
#pragma once

#include "lattice/layout.hpp"

namespace lattice {

// A displacement along one axis or two.
enum class Step : int {};
constexpr Step forward(int mu) { return Step{mu}; }
constexpr Step back(int mu) { return Step{dimensions + mu}; }
constexpr Step forward_back(int mu, int nu) { return Step{dimensions * (2 + mu) + nu}; }
constexpr Step back_back(int mu, int nu) {
  return Step{dimensions * (2 + dimensions + std::min(mu, nu)) + std::max(mu, nu)};
}

class Stencil {
 public:
  // The lanes that one block gives towards a block of neighbours.
  struct Piece {
    Block block;
    std::uint32_t pattern : 31;
    bool is_last : 1;
  };

  // Either a block that holds the neighbours lane for lane, or the start of a run of pieces.
  struct Source {
    std::uint32_t index : 31;
    bool is_pieced : 1;
  };

  explicit Stencil(const Layout& layout);

  Source source(Block block, Step step) const {
    return *read_ahead(&sources_[static_cast<int>(step)][block]);
  }
  const Piece* pieces(Source source) const { return read_ahead(&pieces_[source.index]); }
  // For each lane, the lane of the piece's block that it takes, or -1 for none.
  const std::int32_t* pattern(const Piece& piece) const { return &patterns_[piece.pattern]; }

 private:
  // The tables are read in order, but too slowly for the processor to notice.
  template <class Entry>
  static const Entry* read_ahead(const Entry* entry) {
    constexpr std::size_t bytes = 128;
    __builtin_prefetch(reinterpret_cast<const std::byte*>(entry) + bytes);
    return entry;
  }

  std::array<std::vector<Source>, std::size_t{dimensions} * (2 + 2 * dimensions)> sources_;
  std::vector<Piece> pieces_;
  std::vector<std::int32_t> patterns_;
};

}  // namespace lattice
