#include "lattice/site_data.hpp"

#include <zlib.h>

#include <cstring>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

std::uint32_t swapped(std::uint32_t bits) { return __builtin_bswap32(bits); }
std::uint64_t swapped(std::uint64_t bits) { return __builtin_bswap64(bits); }

// Converts between a record and its numbers, and keeps the checksums.
class Codec {
 public:
  Codec(const SharedFile& file, const Domain& domain, const SiteFormat& format)
      : numbers(format.reals), file_(file), domain_(domain), format_(format) {}

  void encode(const Coordinates& x, std::span<std::byte> record) {
    with_types([&]<class Real, class Bits>(Real /*real*/, Bits bits) {
      for (int k = 0; k < format_.reals; ++k) {
        bits = reordered(counted(std::bit_cast<Bits>(static_cast<Real>(numbers[k]))));
        std::memcpy(&record[k * sizeof bits], &bits, sizeof bits);
      }
    });
    count_record(x, record);
  }

  void decode(const Coordinates& x, std::span<const std::byte> record) {
    with_types([&]<class Real, class Bits>(Real /*real*/, Bits bits) {
      for (int k = 0; k < format_.reals; ++k) {
        std::memcpy(&bits, &record[k * sizeof bits], sizeof bits);
        numbers[k] = std::bit_cast<Real>(counted(reordered(bits)));
      }
    });
    count_record(x, record);
  }

  Checksums totals() {
    MPI_Allreduce(MPI_IN_PLACE, &sums_.words, 1, MPI_UINT32_T, MPI_SUM, file_.comm());
    MPI_Allreduce(MPI_IN_PLACE, sums_.scidac.data(), 2, MPI_UINT32_T, MPI_BXOR, file_.comm());
    return sums_;
  }

  // In a file that all the streams share, each one's sites follow the last one's.
  std::int64_t first_site() const {
    const bool is_shared = size_of(file_.comm()) > size_of(domain_.comm);
    return is_shared ? domain_.stream * volume(domain_.extents) : 0;
  }

  std::vector<double> numbers;

 private:
  template <class Use>
  void with_types(Use use) const {
    if (format_.precision == Precision::single) return use(float{}, std::uint32_t{});
    use(double{}, std::uint64_t{});
  }
  template <class Bits>
  Bits reordered(Bits bits) const {
    return format_.order == std::endian::native ? bits : swapped(bits);
  }
  template <class Bits>
  Bits counted(Bits bits) {
    sums_.words += static_cast<std::uint32_t>(bits + (std::uint64_t{bits} >> 32));
    return bits;
  }
  void count_record(const Coordinates& x, std::span<const std::byte> record) {
    const auto crc = static_cast<std::uint32_t>(
        crc32_z(0, reinterpret_cast<const Bytef*>(record.data()), record.size()));
    const std::int64_t index = first_ + domain_.global_index(x);
    sums_.scidac[0] ^= std::rotl(crc, static_cast<int>(index % 29));
    sums_.scidac[1] ^= std::rotl(crc, static_cast<int>(index % 31));
  }

  const SharedFile& file_;
  const Domain& domain_;
  SiteFormat format_;
  std::int64_t first_ = first_site();
  Checksums sums_;
};

}  // namespace

int reals_in(std::span<Field* const> fields) {
  int reals = 0;
  for (const Field* field : fields) reals += field->reals();
  return reals;
}

Checksums write_sites(SharedFile& file, std::int64_t offset, std::span<Field* const> fields,
                      Precision precision) {
  const Lattice& lattice = fields.front()->lattice();
  const SiteFormat format{reals_in(fields), precision};
  const int lattices = size_of(file.comm()) / size_of(lattice.domain.comm);
  file.reserve(offset + lattices * volume(lattice.domain.extents) * format.bytes());
  Codec codec(file, lattice.domain, format);
  file.move_sites(lattice.domain, offset + codec.first_site() * format.bytes(), format.bytes(),
                  [&](const Coordinates& x, std::span<std::byte> record) {
                    double* numbers = codec.numbers.data();
                    for (const Field* field : fields) {
                      field->get(lattice.layout.slot(x), numbers);
                      numbers += field->reals();
                    }
                    codec.encode(x, record);
                  });
  return codec.totals();
}

Checksums read_sites(SharedFile& file, std::int64_t offset, const Lattice& lattice,
                     const SiteFormat& format,
                     const std::function<void(Slot, const double*)>& take) {
  Codec codec(file, lattice.domain, format);
  file.move_sites(lattice.domain, offset + codec.first_site() * format.bytes(), format.bytes(),
                  [&](const Coordinates& x, std::span<std::byte> record) {
                    codec.decode(x, record);
                    take(lattice.layout.slot(x), codec.numbers.data());
                  });
  return codec.totals();
}

}  // namespace lattice
