#include "su3/gauge_file.hpp"

#include <algorithm>
#include <filesystem>

#include "lattice/checkpoint.hpp"
#include "lattice/failure.hpp"
#include "lattice/lime_writer.hpp"
#include "lattice/program.hpp"

namespace su3 {
namespace {

using Row = std::array<std::complex<double>, colours>;
using Link = std::array<Row, colours>;

// Loose enough for links that single precision has made.
constexpr double tolerance = 1e-4;

Contents contents_of(SharedFile& file, const std::optional<Coordinates>& given) {
  const std::string& path = file.path();
  if (is_checkpoint(file)) {
    fail("{0} is a checkpoint; go on from it with --checkpoint {0} --resume", path);
  }
  Contents contents = read_header(file, given);
  if (given && contents.extents != *given) {
    fail("{} holds a lattice of {}, not {}", path, format_extents(contents.extents),
         format_extents(*given));
  }
  return contents;
}

Row third_row(const Link& u) {
  Row row;
  for (int n = 0; n < colours; ++n) {
    const int p = (n + 1) % colours, q = (n + 2) % colours;
    row[n] = std::conj(u[0][p] * u[1][q] - u[0][q] * u[1][p]);
  }
  return row;
}

bool is_special_unitary(const Link& u) {
  const Row third = third_row(u);
  double first = -1, second = -1, stray = 0;
  std::complex<double> overlap;
  for (int n = 0; n < colours; ++n) {
    first += std::norm(u[0][n]);
    second += std::norm(u[1][n]);
    overlap += std::conj(u[0][n]) * u[1][n];
    stray += std::norm(u[2][n] - third[n]);
  }
  return first * first + second * second + std::norm(overlap) + stray < tolerance * tolerance;
}

void read_links(SharedFile& file, const Contents& contents, const SiteFormat& format,
                Links& links) {
  const Lattice& lattice = links[0].lattice();
  std::int64_t strangers = 0;
  const Checksums sums =
      read_sites(file, contents.offset, lattice, format, {}, [&](Slot slot, const double* numbers) {
        for (Field& field : links) {
          Link u;
          auto* reals = reinterpret_cast<double*>(&u);
          std::copy_n(numbers, format.reals / dimensions, reals);
          numbers += format.reals / dimensions;
          if (contents.rows < colours) u[2] = third_row(u);
          strangers += is_special_unitary(u) ? 0 : 1;
          field.set(slot, reals);
        }
      });
  if (contents.verify) contents.verify(sums);
  MPI_Allreduce(MPI_IN_PLACE, &strangers, 1, MPI_INT64_T, MPI_SUM, file.comm());
  if (strangers > 0)
    fail("{} is corrupt: {} of its links are not in SU(3)", file.path(), strangers);
  for (Field& field : links) field.update_halo();
  copy_to_all_streams(fields_of(links));
}

Precision precision_to_save(const std::string& path, const Lattice& lattice) {
  const std::string suffix = std::filesystem::path(path).extension();
  if (suffix == ".milc") return Precision::single;
  if (suffix == ".nersc") return Precision::double_;
  if (suffix == ".ildg") return lattice.precision;
  fail("--save {}: the name must end in .milc, .nersc or .ildg, which gives the format", path);
}

}  // namespace

Contents header_of(const std::string& path, const std::optional<Coordinates>& given) {
  SharedFile file(path, SharedFile::Mode::read, MPI_COMM_WORLD);
  return contents_of(file, given);
}

Provenance load(const std::string& path, Links& links, const Kernels& kernels) {
  const Domain& domain = links[0].lattice().domain;
  SharedFile file(path, SharedFile::Mode::read, domain.all);
  const Contents contents = contents_of(file, domain.extents);
  try {
    read_links(file, contents, contents.formats.front(), links);
  } catch (const Failure&) {
    if (contents.formats.size() == 1) throw;
    read_links(file, contents, contents.formats.back(), links);
  }
  const double plaquette = kernels.plaquette(links);
  if (std::abs(plaquette - contents.plaquette.value_or(plaquette)) > tolerance) {
    fail("{} is corrupt: its links have the plaquette {:.7f}, but its header says {}", path,
         plaquette, *contents.plaquette);
  }
  if (!contents.verify) warn(path + " has no checksum, so damage to it may go unnoticed");
  if (contents.lacks_extents) {
    warn(path + " states no extents, so only the volume of --lattice could be checked");
  }
  return contents.provenance;
}

void compare_beta(const std::string& path, const Provenance& provenance, double beta,
                  const std::string& whose) {
  // Files state 15 digits.
  if (std::abs(provenance.beta.value_or(beta) - beta) <= 1e-14 * beta) return;
  warn(fmt::format("{} was made at beta {}, and {} {}", path, *provenance.beta, whose, beta));
}

std::int64_t bytes_to_save(const std::string& path, const Lattice& lattice) {
  return volume(lattice.domain.extents) *
         SiteFormat{reals_per_site(), precision_to_save(path, lattice)}.bytes();
}

void save(const std::string& path, int stream, Links& links, const Kernels& kernels,
          const Provenance& provenance) {
  const Domain& domain = links[0].lattice().domain;
  const Precision precision = precision_to_save(path, links[0].lattice());
  const std::vector<Field*> fields = fields_of(links);
  SharedFile file(path, SharedFile::Mode::replace, domain.all);
  if (path.ends_with(".ildg")) {
    LimeWriter writer(file);
    for (const auto& [type, text] : ildg_records(domain.extents, provenance, precision)) {
      writer.add_text(type, text);
    }
    return writer.finish(ildg_data_type, fields, {stream});
  }

  std::array<double, 2> traces{};
  if (domain.stream == stream) traces = {kernels.plaquette(links), kernels.link_trace(links)};
  MPI_Bcast(traces.data(), traces.size(), MPI_DOUBLE, stream, domain.across);
  const auto header = [&](const Checksums& sums) {
    if (path.ends_with(".milc")) return milc_header(domain.extents, provenance, sums);
    return nersc_header(domain.extents, provenance, traces[0], traces[1], sums);
  };
  file.write(0, header(write_sites(file, std::ssize(header({})), fields, precision, {stream})));
  file.commit();
}

}  // namespace su3
