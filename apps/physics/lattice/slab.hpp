// A few MiB of a lattice file at a time, on their way between the file's keeper and the ranks that
// hold the sites. A slab is a run of whole rows along x, so it is contiguous in the file.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lattice/domain.hpp"

namespace lattice {

class Slab {
 public:
  // Of one stream's lattice. This, gather() and scatter() are collective over all ranks.
  Slab(const Domain& domain, int stream, int record_bytes, int keeper);

  // To the first slab, and then to each next one. False after the last.
  bool advance();
  // From the lattice's first record.
  std::int64_t offset() const { return first_row_ * domain_.grid[0] * piece_bytes_; }
  // On the keeper, in the order of the file.
  std::span<std::byte> bytes() { return in_file_order_; }

  void visit_own_sites(const std::function<void(const Coordinates&, std::span<std::byte>)>& visit);
  void gather();
  void scatter();

 private:
  // The global coordinates of a row's first site.
  Coordinates start_of(std::int64_t row) const;
  // Calls `copy` with the two places of each piece, which is what one rank holds of one row.
  void for_each_piece(const std::function<void(std::byte* in_file, std::byte* by_rank)>& copy);

  const Domain& domain_;
  int record_bytes_, piece_bytes_, keeper_;
  bool holds_sites_;
  std::int64_t first_row_ = 0, past_row_ = 0;
  std::vector<Coordinates> own_rows_;  // In local coordinates.
  std::vector<std::byte> own_;

  // The rest is the keeper's.
  std::vector<int> rank_at_;  // By place in the grid.
  std::vector<int> owners_;   // By piece.
  std::vector<int> counts_, starts_;
  std::vector<std::byte> in_file_order_, by_rank_;
};

}  // namespace lattice
