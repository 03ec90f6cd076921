// Communicators.
#include "api/arguments.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

namespace {

void duplicate(MPI_Comm comm, MPI_Comm& result) {
  const Comm& original = unwrap(comm);
  result = wrap_child(original, subdivide(*original.team, original.team->group()));
  unwrap(result).grid = original.grid;
  inherit_attributes(comm, result);
}

void split_by(MPI_Comm comm, int colour, int key, MPI_Comm& result) {
  const Comm& parent = unwrap(comm);
  if (colour < 0 && colour != MPI_UNDEFINED) {
    fail(ErrorClass::argument, "the colour {} is negative and not MPI_UNDEFINED", colour);
  }
  result = wrap_child(parent,
                      split(*parent.team, colour < 0 ? std::nullopt : std::optional(colour), key));
}

}  // namespace

int PMPI_Comm_size(MPI_Comm comm, int* size) {
  return enter(comm, [&] { out(size) = team_of(comm).size(); });
}

int PMPI_Comm_rank(MPI_Comm comm, int* rank) {
  return enter(comm, [&] { out(rank) = team_of(comm).rank(); });
}

int PMPI_Comm_group(MPI_Comm comm, MPI_Group* group) {
  return enter(comm, [&] {
    MPI_Group& result = out(group);
    result = wrap<MPI_Group>(team_of(comm).group());
  });
}

int PMPI_Comm_compare(MPI_Comm first, MPI_Comm second, int* likeness) {
  return enter(first, [&] {
    out(likeness) = constant_for(team_of(first).group().likeness(team_of(second).group()),
                                 first == second ? MPI_IDENT : MPI_CONGRUENT);
  });
}

int PMPI_Comm_test_inter(MPI_Comm comm, int* answer) {
  return enter(comm, [&] {
    unwrap(comm);
    out(answer) = 0;
  });
}

int PMPI_Comm_get_parent(MPI_Comm* parent) {
  return enter([&] { out(parent) = MPI_COMM_NULL; });
}

int PMPI_Comm_dup(MPI_Comm comm, MPI_Comm* created) {
  return enter(comm, [&] { duplicate(comm, out(created)); });
}

int PMPI_Comm_dup_with_info(MPI_Comm comm, MPI_Info info, MPI_Comm* created) {
  return enter(comm, [&] {
    check_hints(info);
    duplicate(comm, out(created));
  });
}

int PMPI_Comm_create(MPI_Comm comm, MPI_Group group, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    result = wrap_child(unwrap(comm), subdivide(team_of(comm), unwrap(group)));
  });
}

int PMPI_Comm_create_group(MPI_Comm comm, MPI_Group group, int tag, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    result = wrap_child(unwrap(comm), form_among(team_of(comm), unwrap(group), tag_of(tag)));
  });
}

int PMPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm* created) {
  return enter(comm, [&] { split_by(comm, colour, key, out(created)); });
}

// On a link of cables, real or emulated, each node is a machine of its own.
int PMPI_Comm_split_type(MPI_Comm comm, int kind, int key, MPI_Info info, MPI_Comm* created) {
  return enter(comm, [&] {
    check_hints(info);
    if (kind != MPI_COMM_TYPE_SHARED && kind != MPI_UNDEFINED) {
      fail(ErrorClass::argument, "{} is neither MPI_COMM_TYPE_SHARED nor MPI_UNDEFINED", kind);
    }
    const Job& job = running->job;
    const int machine = job.plan().has_cards() ? index(job.node()) : job.host_of(job.rank());
    split_by(comm, kind == MPI_UNDEFINED ? kind : machine, key, out(created));
  });
}

int PMPI_Comm_free(MPI_Comm* comm) {
  return enter(comm != nullptr ? *comm : MPI_COMM_WORLD, [&] { free_with_attributes(out(comm)); });
}

int PMPI_Comm_set_info(MPI_Comm comm, MPI_Info info) {
  return enter(comm, [&] {
    unwrap(comm);
    check_hints(info);
  });
}

int PMPI_Comm_get_info(MPI_Comm comm, MPI_Info* info) {
  return enter(comm, [&] {
    unwrap(comm);
    MPI_Info& hints_in_use = out(info);
    hints_in_use = wrap<MPI_Info>();
  });
}
