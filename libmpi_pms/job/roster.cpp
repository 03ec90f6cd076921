#include "job/roster.hpp"

#include "base/error.hpp"

namespace pms {
namespace {

// Counts changes to the layout of anything that the processes of a job share.
constexpr std::uint32_t shared_format = 1;

}  // namespace

Roster::Roster(int file, const JobPlan& plan, std::span<const Place> places)
    : memory_(file, sizeof(Header) + places.size() * sizeof(Entry)) {
  header().format = shared_format;
  header().plan = plan;
  for (int rank = 0; rank < plan.mesh.size(); ++rank) {
    (*this)[WorldRank{rank}].place = places[rank];
  }
}

Roster::Roster(int file) : memory_(file, file_size(file)) {
  if (header().format != shared_format) {
    fail(ErrorClass::other,
         "pmsrun and the library come from different releases; start the program with the pmsrun "
         "that was installed with its library");
  }
}

}  // namespace pms
