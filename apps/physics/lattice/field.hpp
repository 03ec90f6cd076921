// Fields of complex matrices, and the lattice that they live on.
#pragma once

#include <memory>
#include <span>

#include "lattice/halo.hpp"
#include "lattice/site_format.hpp"
#include "lattice/stencil.hpp"

namespace lattice {

// What all the fields of a run share.
struct Lattice {
  Lattice(const Domain& share, Precision numbers, int lanes)
      : domain(share), precision(numbers), layout(share, lanes), stencil(layout), halo(layout) {}
  Lattice(const Lattice&) = delete;
  Lattice& operator=(const Lattice&) = delete;

  const Domain& domain;
  const Precision precision;
  const Layout layout;
  const Stencil stencil;
  Halo halo;
};

// Stored as block, row, column, real or imaginary part, lane. Whoever changes it updates the halo.
class Field {
 public:
  // Every matrix starts with ones on its diagonal.
  Field(Lattice& lattice, int rows, int columns);

  Lattice& lattice() const { return *lattice_; }
  int reals() const { return reals_; }
  std::span<std::byte> storage() const { return {data_.get(), data_.get_deleter().bytes}; }

  // Each moves reals() numbers, row by row.
  void get(Slot slot, double* numbers) const;
  void set(Slot slot, const double* numbers);
  void copy(const Field& other);

  void update_halo(Parity parity);
  void update_halo();
  // For links along mu; see Halo::exchange_for_staples(). An update leaves them so.
  void update_halo_for_staples(int mu, Parity parity);

 private:
  struct Unmap {
    std::size_t margin, bytes;
    void operator()(std::byte* data) const;
  };

  SiteArray sites() const { return {data_.get(), reals_, lattice_->precision}; }
  template <class Use>
  void with_numbers(Slot slot, Use use) const;

  Lattice* lattice_;
  int reals_;
  std::unique_ptr<std::byte, Unmap> data_;
};

// Gives every stream the fields of stream 0.
void copy_to_all_streams(std::span<Field* const> fields);

// A gauge field, by direction.
using Links = std::array<Field, dimensions>;
inline Links unit_links(Lattice& lattice, int colours) {
  const auto field = [&] { return Field(lattice, colours, colours); };
  return {field(), field(), field(), field()};
}
inline std::vector<Field*> fields_of(Links& links) {
  return {links.data(), &links[1], &links[2], &links[3]};
}

}  // namespace lattice
