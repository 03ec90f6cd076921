#include "lattice/slab.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

constexpr int slab_bytes = 4 << 20;

std::int64_t place_in_grid(Coordinates x, const Domain& domain) {
  for (const int mu : axes) x[mu] /= domain.local[mu];
  return index_of(x, domain.grid);
}

}  // namespace

Slab::Slab(const Domain& domain, int stream, int record_bytes, int keeper)
    : domain_(domain),
      record_bytes_(record_bytes),
      piece_bytes_(domain.local[0] * record_bytes),
      keeper_(keeper),
      holds_sites_(domain.stream == stream) {
  const bool is_keeper = rank_in(domain.all) == keeper;
  const int place = holds_sites_ ? static_cast<int>(place_in_grid(domain.origin, domain)) : -1;
  std::vector<int> places(is_keeper ? size_of(domain.all) : 0);
  MPI_Gather(&place, 1, MPI_INT, places.data(), 1, MPI_INT, keeper, domain.all);
  if (is_keeper) rank_at_.resize(volume(domain.grid));
  for (int rank = 0; rank < std::ssize(places); ++rank) {
    if (places[rank] >= 0) rank_at_[places[rank]] = rank;
  }
  counts_.resize(places.size());
  starts_.resize(places.size());
}

Coordinates Slab::start_of(std::int64_t row) const {
  return coordinates_of(row * domain_.extents[0], domain_.extents);
}

bool Slab::advance() {
  const int most_rows = std::max(1, slab_bytes / (domain_.grid[0] * piece_bytes_));
  first_row_ = past_row_;
  past_row_ = std::min(first_row_ + most_rows, volume(domain_.extents) / domain_.extents[0]);

  own_rows_.clear();
  for (std::int64_t row = first_row_; holds_sites_ && row < past_row_; ++row) {
    Coordinates x = start_of(row);
    for (int mu = 1; mu < dimensions; ++mu) x[mu] -= domain_.origin[mu];
    const auto is_inside = [&](int mu) { return x[mu] >= 0 && x[mu] < domain_.local[mu]; };
    if (std::ranges::all_of(axes, is_inside)) own_rows_.push_back(x);
  }
  own_.resize(own_rows_.size() * piece_bytes_);

  owners_.clear();
  for (std::int64_t row = first_row_; !rank_at_.empty() && row < past_row_; ++row) {
    const auto first = rank_at_.begin() + place_in_grid(start_of(row), domain_);
    owners_.insert(owners_.end(), first, first + domain_.grid[0]);
  }
  std::ranges::fill(counts_, 0);
  for (const int rank : owners_) counts_[rank] += piece_bytes_;
  std::exclusive_scan(counts_.begin(), counts_.end(), starts_.begin(), 0);
  in_file_order_.resize(owners_.size() * piece_bytes_);
  by_rank_.resize(in_file_order_.size());
  return first_row_ < past_row_;
}

void Slab::visit_own_sites(
    const std::function<void(const Coordinates&, std::span<std::byte>)>& visit) {
  std::span rest = own_;
  for (Coordinates x : own_rows_) {
    for (; x[0] < domain_.local[0]; ++x[0], rest = rest.subspan(record_bytes_)) {
      visit(x, rest.first(record_bytes_));
    }
  }
}

void Slab::for_each_piece(const std::function<void(std::byte*, std::byte*)>& copy) {
  std::vector<int> next = starts_;
  for (std::size_t piece = 0; piece < owners_.size(); ++piece) {
    copy(&in_file_order_[piece * piece_bytes_], &by_rank_[next[owners_[piece]]]);
    next[owners_[piece]] += piece_bytes_;
  }
}

void Slab::gather() {
  MPI_Gatherv(own_.data(), static_cast<int>(own_.size()), MPI_BYTE, by_rank_.data(), counts_.data(),
              starts_.data(), MPI_BYTE, keeper_, domain_.all);
  for_each_piece(
      [&](std::byte* in_file, std::byte* by_rank) { std::memcpy(in_file, by_rank, piece_bytes_); });
}

void Slab::scatter() {
  for_each_piece(
      [&](std::byte* in_file, std::byte* by_rank) { std::memcpy(by_rank, in_file, piece_bytes_); });
  MPI_Scatterv(by_rank_.data(), counts_.data(), starts_.data(), MPI_BYTE, own_.data(),
               static_cast<int>(own_.size()), MPI_BYTE, keeper_, domain_.all);
}

}  // namespace lattice
