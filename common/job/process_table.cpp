#include "job/process_table.hpp"

#include "base/error.hpp"
#include "base/system.hpp"

namespace pms {
namespace {

// Counts changes to the layout of anything that the processes of a job share.
constexpr std::uint32_t shared_format = 8;

}  // namespace

NetworkSettings NetworkSettings::from_environment() {
  NetworkSettings settings;
  settings.outage_seconds =
      number_in_environment(outage_variable).value_or(settings.outage_seconds);
  settings.encrypts = number_in_environment(encryption_variable).value_or(0) != 0;
  return settings;
}

std::size_t ProcessTable::start_of_profile(const JobPlan& plan, int number) {
  const int ranks = plan.mesh.size();
  return round_up(start_of_locations(plan) + ranks * sizeof(Location), page_size) +
         number * round_up(Profile::bytes_for(ranks), page_size);
}

ProcessTable::ProcessTable(int file, const JobPlan& plan, std::span<const Place> places)
    : memory_(file, start_of_profile(plan, plan.profiles ? plan.mesh.size() : 0)) {
  SharedMemory::keep(file);
  header().format = shared_format;
  header().plan = plan;
  for (int rank = 0; rank < plan.mesh.size(); ++rank) {
    (*this)[WorldRank{rank}].place = places[rank];
    location(WorldRank{rank}) = {places[rank].node, places[rank].core, places[rank].host};
  }
}

ProcessTable::ProcessTable(int file) : memory_(file) {
  if (header().format != shared_format) {
    fail(ErrorClass::other,
         "pmsrun and the library come from different releases; start the program with the pmsrun "
         "that was installed with its library");
  }
}

}  // namespace pms
