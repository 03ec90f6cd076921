// Communicators.
#include "api/collective_call.hpp"
#include "api/request.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// Under a deferral the duplicate works once the schedule has run.
void duplicate(MPI_Comm comm, MPI_Comm& result) {
  const Comm& original = unwrap<Comm>(comm);
  result = wrap_child(original, checked_team(comm).successor());
  Comm& copy = unwrap<Comm>(result);
  introduce(*original.team, *copy.team);
  copy.grid = original.grid;
  copy.graph = original.graph;
  if (original.neighbours) copy.neighbours = std::make_unique<Neighbourhood>(*original.neighbours);
}

void duplicate_now(MPI_Comm comm, MPI_Info info, MPI_Comm* created) {
  check_hints(info);
  duplicate(comm, out(created));
  inherit_attributes<Comm>(comm, *created);
}

const Team& inter(MPI_Comm comm) {
  if (!team_of(comm).is_inter())
    fail(ErrorClass::communicator, "this call takes an intercommunicator");
  return team_of(comm);
}

// The copy functions run after the deferral, which would swallow any collective that they make.
void duplicate_later(MPI_Comm comm, MPI_Info info, MPI_Comm* created, MPI_Request* request) {
  check_hints(info);
  const char* call = running->messenger.call.name;
  defer(comm, MPI_DATATYPE_NULL, request, call, [&] { duplicate(comm, out(created)); });
  const Ref<Comm> copy(*created);
  try {
    inherit_attributes<Comm>(comm, *created);
  } catch (...) {
    // The other ranks still write into the duplicate.
    reach(Manner::wait, [&] { return unwrap<Request>(*request).is_done(); });
    *request = Slot<Request>::of(*request).take_back();
    throw;
  }
}

void free_communicator(MPI_Comm& comm) {
  if (const auto& buffer = freeable<Comm>(comm)->attached_buffer) buffer->flush();
  free_with_attributes<Comm>(comm);
}

}  // namespace

int PMPI_Comm_size(MPI_Comm comm, int* size) {
  return enter(comm, [&] { out(size) = team_of(comm).local_group().size(); });
}

int PMPI_Comm_rank(MPI_Comm comm, int* rank) {
  return enter(comm, [&] { out(rank) = team_of(comm).rank(); });
}

int PMPI_Comm_group(MPI_Comm comm, MPI_Group* group) {
  return enter(comm, [&] {
    wrap_into<Group>(out(group), team_of(comm).local_group()).session = unwrap<Comm>(comm).session;
  });
}

int PMPI_Comm_compare(MPI_Comm first, MPI_Comm second, int* comparison) {
  return enter(first, [&] {
    out(comparison) = constant_for(team_of(first).comparison(team_of(second)),
                                   first == second ? MPI_IDENT : MPI_CONGRUENT);
  });
}

int PMPI_Comm_test_inter(MPI_Comm comm, int* answer) {
  return enter(comm, [&] { out(answer) = team_of(comm).is_inter(); });
}

int PMPI_Comm_get_parent(MPI_Comm* parent) {
  return enter([&] { out(parent) = MPI_COMM_NULL; });
}

int PMPI_Comm_dup(MPI_Comm comm, MPI_Comm* created) {
  return enter(comm, [&] { duplicate_now(comm, MPI_INFO_NULL, created); });
}

int PMPI_Comm_dup_with_info(MPI_Comm comm, MPI_Info info, MPI_Comm* created) {
  return enter(comm, [&] { duplicate_now(comm, info, created); });
}

int PMPI_Comm_create_group(MPI_Comm comm, MPI_Group group, int tag, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    result = wrap_child(unwrap<Comm>(comm),
                        form_among(intra(team_of(comm)), unwrap<Group>(group), tag_of(tag)));
  });
}

int PMPI_Comm_free(MPI_Comm* comm) {
  return enter(comm != nullptr ? *comm : MPI_COMM_WORLD, [&] { free_communicator(out(comm)); });
}

int PMPI_Comm_disconnect(MPI_Comm* comm) {
  return enter(comm != nullptr ? *comm : MPI_COMM_WORLD, [&] {
    {
      Team& team = *freeable<Comm>(out(comm))->team;
      const Team::Internal internal(team);
      barrier(team);
    }
    free_communicator(*comm);
  });
}

int PMPI_Comm_idup(MPI_Comm comm, MPI_Comm* created, MPI_Request* request) {
  return enter(comm, [&] { duplicate_later(comm, MPI_INFO_NULL, created, request); });
}

int PMPI_Comm_idup_with_info(MPI_Comm comm, MPI_Info info, MPI_Comm* created,
                             MPI_Request* request) {
  return enter(comm, [&] { duplicate_later(comm, info, created, request); });
}

int PMPI_Comm_remote_size(MPI_Comm comm, int* size) {
  return enter(comm, [&] { out(size) = inter(comm).size(); });
}

int PMPI_Comm_remote_group(MPI_Comm comm, MPI_Group* group) {
  return enter(comm, [&] { wrap_into<Group>(out(group), inter(comm).group()); });
}

int PMPI_Intercomm_create(MPI_Comm comm, int leader, MPI_Comm bridge, int remote_leader, int tag,
                          MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    Team& team = intra(checked_team(comm));
    std::optional<Bridge> crossing;
    if (team.rank() == rank_in(team, leader)) {
      crossing.emplace(
          Bridge{team_of(bridge), rank_in(team_of(bridge), remote_leader), tag_of(tag)});
    }
    result = wrap_child(unwrap<Comm>(comm), join(team, leader, crossing));
  });
}

int PMPI_Intercomm_merge(MPI_Comm comm, int high, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    inter(comm);
    result = wrap_child(unwrap<Comm>(comm), split(team_of(comm).whole(), 0, high != 0 ? 1 : 0));
  });
}

int PMPI_Comm_set_info(MPI_Comm comm, MPI_Info info) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    check_hints(info);
  });
}

int PMPI_Comm_get_info(MPI_Comm comm, MPI_Info* info) {
  return enter(comm, [&] {
    unwrap<Comm>(comm);
    wrap_into<Info>(out(info));
  });
}
