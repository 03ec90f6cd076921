#include "su3/gauge_file.hpp"

#include <algorithm>
#include <filesystem>

#include "lattice/checkpoint.hpp"
#include "lattice/failure.hpp"
#include "lattice/lime.hpp"
#include "lattice/program.hpp"

namespace su3 {
namespace {

using Row = std::array<std::complex<double>, colours>;
using Link = std::array<Row, colours>;

// Loose enough for links that single precision has made.
constexpr double tolerance = 1e-4;

Contents read_header(SharedFile& file) {
  together(file.comm(), [&] {
    if (rank_in(file.comm()) != 0 || !is_checkpoint(file.path())) return;
    fail("{0} is a checkpoint; go on from it with --checkpoint {0} --resume", file.path());
  });
  return LimeReader::recognises(file) ? read_ildg_header(file) : read_nersc_header(file);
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
      read_sites(file, contents.offset, lattice, format, [&](Slot slot, const double* numbers) {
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
}

std::string own_path(const std::string& path, const Domain& domain) {
  const std::string suffix = std::filesystem::path(path).extension();
  if (suffix != ".nersc" && suffix != ".ildg") {
    fail("--save {}: the name must end in .nersc or .ildg, which gives the format", path);
  }
  if (domain.streams == 1) return path;
  return fmt::format("{}.{}{}", path.substr(0, path.size() - suffix.size()), domain.stream, suffix);
}

}  // namespace

Coordinates extents_in(const std::string& path) {
  SharedFile file(path, SharedFile::Mode::read, MPI_COMM_WORLD);
  return read_header(file).extents;
}

void load(const std::string& path, Links& links, const Kernels& kernels) {
  const Domain& domain = links[0].lattice().domain;
  together(domain.all, [&] {
    SharedFile file(path, SharedFile::Mode::read, domain.comm);
    const Contents contents = read_header(file);
    if (contents.extents != domain.extents) {
      fail("{} holds a lattice of {}, not {}", path, format_extents(contents.extents),
           format_extents(domain.extents));
    }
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
  });
}

void check_can_save(const std::string& path, const Lattice& lattice,
                    const std::string& checkpoint) {
  const Domain& domain = lattice.domain;
  const std::string own = own_path(path, domain);
  const SiteFormat format{dimensions * colours * colours * 2,
                          path.ends_with(".ildg") ? lattice.precision : Precision::double_};
  // Each stream keeps its room until all have found theirs.
  std::optional<SharedFile> trial;
  together(domain.all, [&] {
    together(domain.comm, [&] {
      if (rank_in(domain.comm) == 0) check_spares_checkpoints(own, checkpoint);
    });
    trial.emplace(own, SharedFile::Mode::replace, domain.comm);
    trial->reserve(volume(domain.extents) * format.bytes() + least_header_bytes);
  });
}

void save(const std::string& path, Links& links, const Kernels& kernels, int sweep) {
  const Domain& domain = links[0].lattice().domain;
  together(domain.all, [&] {
    SharedFile file(own_path(path, domain), SharedFile::Mode::replace, domain.comm);
    if (path.ends_with(".ildg")) return write_ildg(file, links);
    write_nersc(file, links, kernels, sweep);
  });
}

}  // namespace su3
