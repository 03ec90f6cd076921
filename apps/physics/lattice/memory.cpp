#include "lattice/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "lattice/failure.hpp"
#include "lattice/layout.hpp"

namespace lattice {
namespace {

constexpr int table_bytes_per_site = 48;
constexpr double gibibyte = 1 << 30;
// A slot's number must fit the 31 bits of a stencil's entry.
constexpr std::int64_t most_sites_on_a_rank = 1 << 30;

// The number after `key`, or infinity if the file has none.
double number_in(const std::filesystem::path& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string word; word != key && file >> word;) continue;
  double number = 0;
  return file >> number ? number : INFINITY;
}

double available_on_host() {
  double bytes = 1024 * number_in("/proc/meminfo", "MemAvailable:");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::filesystem::path top = "/sys/fs/cgroup";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);;
         group = group.parent_path()) {
      bytes = std::min({bytes, number_in(top / group / "memory.max"),
                        number_in(top / "memory" / group / "memory.limit_in_bytes")});
      if (!group.has_relative_path()) break;
    }
  }
  return bytes;
}

double allowed_to_process() {
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  return static_cast<double>(limit.rlim_cur);
}

}  // namespace

void require_memory(const Domain& domain, int bytes_per_site) {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(domain.all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  const int ranks = size_of(host);
  MPI_Comm_free(&host);

  together(domain.all, [&] {
    const std::int64_t sites = volume(Layout::padded_extents(domain));
    const double needed =
        static_cast<double>(sites) * (bytes_per_site + table_bytes_per_site) * ranks;
    const double available = std::min(available_on_host(), allowed_to_process() * ranks);
    if (needed > available) {
      fail(
          "the lattice {} needs {:.1f} GiB of memory on a host that has {:.1f} GiB for it; use a "
          "smaller lattice or more hosts",
          format_extents(domain.extents), needed / gibibyte, available / gibibyte);
    }
    if (sites > most_sites_on_a_rank) fail("a rank holds at most 2^30 sites; use more ranks");
  });
}

}  // namespace lattice
