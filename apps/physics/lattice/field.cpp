#include "lattice/field.hpp"

#include <sys/mman.h>

#include <algorithm>

namespace lattice {

namespace {

// Fields that all began on a page would compete for the same sets of the caches.
std::size_t next_margin() {
  static std::size_t fields = 0;
  return fields++ % 4 * 17 * 1024;
}

}  // namespace

void Field::Unmap::operator()(std::byte* data) const { munmap(data - margin, margin + bytes); }

template <class Use>
void Field::with_numbers(Slot slot, Use use) const {
  const std::size_t lanes = lattice_->layout.lanes();
  const std::size_t first = slot.block * lanes * reals_ + slot.lane;
  if (lattice_->precision == Precision::single) {
    use(reinterpret_cast<float*>(data_.get()) + first, lanes);
  } else {
    use(reinterpret_cast<double*>(data_.get()) + first, lanes);
  }
}

Field::Field(Lattice& lattice, int rows, int columns)
    : lattice_(&lattice), reals_(2 * rows * columns), data_(nullptr, Unmap{0, 0}) {
  const Layout& layout = lattice.layout;
  const std::size_t bytes = std::size_t{layout.blocks_with_halo()} * layout.lanes() * reals_ *
                            bytes_of(lattice.precision);
  const std::size_t margin = next_margin();
  void* data =
      mmap(nullptr, margin + bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) throw std::bad_alloc();
  // A staple reads from a dozen places at once, which small pages make slow.
  madvise(data, margin + bytes, MADV_HUGEPAGE);
  data_ = {static_cast<std::byte*>(data) + margin, Unmap{margin, bytes}};

  for (Block block = 0; block < layout.blocks_with_halo(); ++block) {
    with_numbers({block, 0}, [&](auto* numbers, std::size_t lanes) {
      for (int i = 0; i < std::min(rows, columns); ++i) {
        std::fill_n(numbers + lanes * 2 * i * (columns + 1), lanes, 1);
      }
    });
  }
}

void Field::get(Slot slot, double* numbers) const {
  with_numbers(slot, [&](const auto* stored, std::size_t lanes) {
    for (int k = 0; k < reals_; ++k) numbers[k] = stored[k * lanes];
  });
}

void Field::set(Slot slot, const double* numbers) {
  with_numbers(slot, [&]<class Real>(Real* stored, std::size_t lanes) {
    for (int k = 0; k < reals_; ++k) stored[k * lanes] = static_cast<Real>(numbers[k]);
  });
}

void Field::copy(const Field& other) { std::ranges::copy(other.storage(), data_.get()); }

void Field::update_halo(Parity parity) { lattice_->halo.exchange(sites(), parity); }

void Field::update_halo_for_staples(int mu, Parity parity) {
  lattice_->halo.exchange_for_staples(sites(), mu, parity);
}

void Field::update_halo() {
  for (const Parity parity : parities) update_halo(parity);
}

// Ranks that hold the same share have the same layout.
void copy_to_all_streams(std::span<Field* const> fields) {
  constexpr std::size_t most = 1 << 30;
  for (const Field* field : fields) {
    for (std::span rest = field->storage(); !rest.empty();) {
      const std::size_t bytes = std::min(most, rest.size());
      MPI_Bcast(rest.data(), static_cast<int>(bytes), MPI_BYTE, 0, field->lattice().domain.across);
      rest = rest.subspan(bytes);
    }
  }
}

}  // namespace lattice
