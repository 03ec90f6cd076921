#include "job/roster.hpp"

#include "base/doorbell.hpp"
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

void Roster::meet_to_leave() const {
  std::atomic<std::uint32_t>& leaving = header().leaving;
  const std::uint32_t everyone = plan().mesh.size();
  std::uint32_t seen = leaving.fetch_add(1) + 1;
  if (seen == everyone) futex_wake_all(leaving);
  for (; seen != everyone; seen = leaving.load()) futex_wait(leaving, seen);
}

}  // namespace pms
