// Splitting a communicator by colours, by a group, or by the hardware that its ranks share.
#include <algorithm>

#include "api/collective_call.hpp"
#include "collective/subdivision.hpp"
#include "topology/hardware.hpp"

using namespace pms;
using namespace pms::api;

namespace {

constexpr const char* resource_key = "mpi_hw_resource_type";
// As hwloc names them, largest first.
constexpr std::array resources{"Machine", "Package", "NUMANode", "L3Cache",
                               "L2Cache", "L1Cache", "Core",     "PU"};

// The same for the ranks that are bound within one instance of the resource.
int colour_for(const std::string& resource) {
  constexpr int most_per_host = 1 << 14;
  const Job& job = running->job;
  const int host =
      running->link->capabilities().has_host_per_node ? index(job.node()) : job.host_of(job.rank());
  const bool is_host = resource == "Machine" || resource == "mpi_shared_memory";
  const std::optional<int> instance = is_host ? 0 : enclosing_instance(resource);
  return instance ? host * most_per_host + *instance : MPI_UNDEFINED;
}

int guided_colour(MPI_Comm comm, MPI_Info info) {
  if (info == MPI_INFO_NULL) return MPI_UNDEFINED;
  for (const auto& [key, value] : unwrap<Info>(info)) {
    if (key == resource_key)
      return colour_for(value.starts_with("hwloc://") ? value.substr(8) : value);
    if (key == "mpi_pset_name" && value == "mpi://WORLD") return 0;
    if (key == "mpi_pset_name" && value == "mpi://SELF") return team_of(comm).rank();
  }
  return MPI_UNDEFINED;
}

// By the largest resource that not all the ranks share. Every rank calls this.
int unguided_colour(MPI_Comm comm, bool takes_part, MPI_Info info) {
  std::array<int, resources.size()> own{};
  own.fill(MPI_UNDEFINED);
  if (takes_part) std::ranges::transform(resources, own.begin(), colour_for);
  const auto all = from_every_rank(team_of(comm), own);
  for (std::size_t level = 0; level < resources.size() && own[level] != MPI_UNDEFINED; ++level) {
    const auto is_apart = [&](const auto& other) {
      return other.front() != MPI_UNDEFINED && other[level] != own[level];
    };
    if (std::ranges::none_of(all, is_apart)) continue;
    if (info != MPI_INFO_NULL) PMPI_Info_set(info, resource_key, resources[level]);
    return own[level];
  }
  return MPI_UNDEFINED;
}

// Open MPI's own types leave a rank that is not bound so closely in a communicator by itself.
int colour_for_face_type(int kind) {
  const char* resource = face::resource_for_split(kind);
  if (resource == nullptr)
    fail(ErrorClass::argument, "{} is neither an MPI_COMM_TYPE nor MPI_UNDEFINED", kind);
  if (*resource == '\0') return 0;
  const int colour = colour_for(resource);
  return colour != MPI_UNDEFINED ? colour : INT32_MAX - index(running->job.rank());
}

// The colour may be MPI_UNDEFINED.
void split_by(MPI_Comm comm, int colour, int key, MPI_Comm& result) {
  const Comm& parent = unwrap<Comm>(comm);
  if (colour < 0 && colour != MPI_UNDEFINED && !lets_pass(Lapse::of_mpich)) {
    fail(ErrorClass::argument, "the colour {} is negative and not MPI_UNDEFINED", colour);
  }
  result = wrap_child(parent,
                      split(checked_team(comm),
                            colour == MPI_UNDEFINED ? std::nullopt : std::optional(colour), key));
}

}  // namespace

int PMPI_Comm_create(MPI_Comm comm, MPI_Group group, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    if (team_of(comm).is_inter()) {
      const std::optional<int> rank = unwrap<Group>(group).rank_of(running->job.rank());
      return split_by(comm, rank ? 0 : MPI_UNDEFINED, rank.value_or(0), result);
    }
    result = wrap_child(unwrap<Comm>(comm), subdivide(checked_team(comm), unwrap<Group>(group)));
  });
}

int PMPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm* created) {
  return enter(comm, [&] { split_by(comm, colour, key, out(created)); });
}

int PMPI_Comm_split_type(MPI_Comm comm, int kind, int key, MPI_Info info, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    check_hints(info);
    int colour = MPI_UNDEFINED;
    switch (kind) {
      case MPI_UNDEFINED:
      case MPI_COMM_TYPE_HW_UNGUIDED: break;
      case MPI_COMM_TYPE_SHARED: colour = colour_for("Machine"); break;
      case MPI_COMM_TYPE_HW_GUIDED:
      case MPI_COMM_TYPE_RESOURCE_GUIDED: colour = guided_colour(comm, info); break;
      default: colour = colour_for_face_type(kind);
    }
    // A rank that gives MPI_UNDEFINED cannot know whether the others need its help.
    const bool is_unguided = kind == MPI_COMM_TYPE_HW_UNGUIDED;
    if (Team& team = checked_team(comm); !team.is_inter()) {
      if (std::ranges::max(from_every_rank(team, is_unguided ? 1 : 0)) != 0)
        colour = unguided_colour(comm, is_unguided, info);
    }
    split_by(comm, colour, key, result);
  });
}

int PMPI_Get_hw_resource_info(MPI_Info* created) {
  return enter([&] {
    Info bound;
    for (const std::string resource : resources)
      bound.emplace_back("hwloc://" + resource,
                         colour_for(resource) != MPI_UNDEFINED ? "true" : "false");
    wrap_into<Info>(out(created), std::move(bound));
  });
}
