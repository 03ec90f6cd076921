#include "lattice/site_data.hpp"

#include <zlib.h>

#include <cstring>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

std::uint32_t swapped(std::uint32_t bits) { return __builtin_bswap32(bits); }
std::uint64_t swapped(std::uint64_t bits) { return __builtin_bswap64(bits); }

void add_rotated(std::array<std::uint32_t, 2>& sums, std::uint32_t term, std::uint64_t index) {
  sums[0] ^= std::rotl(term, static_cast<int>(index % 29));
  sums[1] ^= std::rotl(term, static_cast<int>(index % 31));
}

// Converts between a record and its numbers, and keeps the checksums.
class Codec {
 public:
  Codec(const Domain& domain, const SiteFormat& format, Streams streams)
      : numbers(format.reals), domain_(domain), format_(format), streams_(streams) {}

  void encode(const Coordinates& x, std::span<std::byte> record) {
    const std::int64_t site = index_in_file(x);
    with_types([&]<class Real, class Bits>(Real /*real*/, Bits bits) {
      for (int k = 0; k < format_.reals; ++k) {
        bits = reordered(counted(std::bit_cast<Bits>(static_cast<Real>(numbers[k])), site, k));
        std::memcpy(&record[k * sizeof bits], &bits, sizeof bits);
      }
    });
    count_record(site, record);
  }

  void decode(const Coordinates& x, std::span<const std::byte> record) {
    const std::int64_t site = index_in_file(x);
    with_types([&]<class Real, class Bits>(Real /*real*/, Bits bits) {
      for (int k = 0; k < format_.reals; ++k) {
        std::memcpy(&bits, &record[k * sizeof bits], sizeof bits);
        numbers[k] = std::bit_cast<Real>(counted(reordered(bits), site, k));
      }
    });
    count_record(site, record);
  }

  // `visit` encodes or decodes each of this rank's records.
  Checksums move_all(SharedFile& file, std::int64_t offset, const SharedFile::Visit& visit) {
    for (int k = 0; k < streams_.count; ++k) {
      file.move_sites(domain_, streams_.first + k,
                      offset + k * volume(domain_.extents) * format_.bytes(), format_.bytes(),
                      visit);
    }
    MPI_Allreduce(MPI_IN_PLACE, &sums_.words, 1, MPI_UINT32_T, MPI_SUM, file.comm());
    for (auto* pair : {&sums_.scidac, &sums_.milc}) {
      MPI_Allreduce(MPI_IN_PLACE, pair->data(), 2, MPI_UINT32_T, MPI_BXOR, file.comm());
    }
    return sums_;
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
  std::int64_t index_in_file(const Coordinates& x) const {
    return (domain_.stream - streams_.first) * volume(domain_.extents) + domain_.global_index(x);
  }
  template <class Bits>
  Bits counted(Bits bits, std::int64_t site, int k) {
    sums_.words += static_cast<std::uint32_t>(bits + (std::uint64_t{bits} >> 32));
    if constexpr (sizeof bits == sizeof(float)) {
      add_rotated(sums_.milc, bits, site * format_.reals + k);
    }
    return bits;
  }
  void count_record(std::int64_t site, std::span<const std::byte> record) {
    const auto crc = static_cast<std::uint32_t>(
        crc32_z(0, reinterpret_cast<const Bytef*>(record.data()), record.size()));
    add_rotated(sums_.scidac, crc, site);
  }

  const Domain& domain_;
  SiteFormat format_;
  Streams streams_;
  Checksums sums_;
};

}  // namespace

int reals_in(std::span<Field* const> fields) {
  int reals = 0;
  for (const Field* field : fields) reals += field->reals();
  return reals;
}

Checksums write_sites(SharedFile& file, std::int64_t offset, std::span<Field* const> fields,
                      Precision precision, Streams streams) {
  const Lattice& lattice = fields.front()->lattice();
  const SiteFormat format{reals_in(fields), precision};
  file.reserve(offset + streams.count * volume(lattice.domain.extents) * format.bytes());
  Codec codec(lattice.domain, format, streams);
  return codec.move_all(file, offset, [&](const Coordinates& x, std::span<std::byte> record) {
    double* numbers = codec.numbers.data();
    for (const Field* field : fields) {
      field->get(lattice.layout.slot(x), numbers);
      numbers += field->reals();
    }
    codec.encode(x, record);
  });
}

Checksums read_sites(SharedFile& file, std::int64_t offset, const Lattice& lattice,
                     const SiteFormat& format, Streams streams,
                     const std::function<void(Slot, const double*)>& take) {
  Codec codec(lattice.domain, format, streams);
  return codec.move_all(file, offset, [&](const Coordinates& x, std::span<std::byte> record) {
    codec.decode(x, record);
    take(lattice.layout.slot(x), codec.numbers.data());
  });
}

}  // namespace lattice
