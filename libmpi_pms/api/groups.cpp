// Groups.
#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

template <class Build>
int make_group(MPI_Group source, MPI_Group* created, Build build,
               const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    MPI_Group& result = out(created);
    Group group = build();
    group.session = unwrap<Group>(source).session;
    result = group.size() == 0 ? MPI_GROUP_EMPTY : wrap<Group>(std::move(group));
  };
  return enter(body, call);
}

std::span<const int> ranks_named(const Group& /*group*/, int count, const int* ranks) {
  return array(ranks, count, "ranks");
}

std::vector<int> ranks_named(const Group& group, int count, int (*ranges)[3]) {
  std::vector<int> ranks;
  for (const auto& [first, last, stride] : array(ranges, count, "ranges")) {
    const long length = long{last} - first;
    if (stride == 0 || length * stride < 0) {
      fail(ErrorClass::argument, "steps of {} do not lead from {} to {}", stride, first, last);
    }
    // A range that names more ranks than there are has a bad one, which the group will find.
    const long steps = std::min<long>(length / stride, group.size());
    for (long step = 0; step <= steps; ++step) {
      ranks.push_back(static_cast<int>(first + step * stride));
    }
  }
  return ranks;
}

template <auto operation>
int combine_groups(MPI_Group first, MPI_Group second, MPI_Group* created,
                   const char* call = __builtin_FUNCTION()) {
  const auto build = [&] { return (unwrap<Group>(first).*operation)(unwrap<Group>(second)); };
  return make_group(first, created, build, call);
}

// `names` are ranks, or ranges of them.
template <auto operation, class Names>
int select_ranks(MPI_Group handle, int count, Names names, MPI_Group* created,
                 const char* call = __builtin_FUNCTION()) {
  const auto build = [&] {
    const Group& group = unwrap<Group>(handle);
    return (group.*operation)(ranks_named(group, count, names));
  };
  return make_group(handle, created, build, call);
}

}  // namespace

int PMPI_Group_size(MPI_Group group, int* size) {
  return enter([&] { out(size) = unwrap<Group>(group).size(); });
}

int PMPI_Group_rank(MPI_Group group, int* rank) {
  return enter([&] {
    out(rank) = unwrap<Group>(group).rank_of(running->job.rank()).value_or(MPI_UNDEFINED);
  });
}

int PMPI_Group_translate_ranks(MPI_Group group, int count, const int ranks[], MPI_Group other,
                               int other_ranks[]) {
  return enter([&] {
    const auto translations = unwrap<Group>(group).ranks_in(unwrap<Group>(other));
    array(other_ranks, count, "translated ranks");
    for (const int rank : array(ranks, count, "ranks")) {
      if (rank != MPI_PROC_NULL && (rank < 0 || rank >= std::ssize(translations))) {
        fail(ErrorClass::rank, "rank {} is not in a group of {}", rank, translations.size());
      }
      *other_ranks++ = rank == MPI_PROC_NULL ? rank : translations[rank].value_or(MPI_UNDEFINED);
    }
  });
}

int PMPI_Group_compare(MPI_Group first, MPI_Group second, int* comparison) {
  return enter([&] {
    out(comparison) =
        constant_for(unwrap<Group>(first).comparison(unwrap<Group>(second)), MPI_IDENT);
  });
}

PMS_FORWARD(PMPI_Group_union, combine_groups<&Group::united_with>)
PMS_FORWARD(PMPI_Group_intersection, combine_groups<&Group::also_in>)
PMS_FORWARD(PMPI_Group_difference, combine_groups<&Group::not_in>)
PMS_FORWARD(PMPI_Group_incl, select_ranks<&Group::including>)
PMS_FORWARD(PMPI_Group_excl, select_ranks<&Group::excluding>)
PMS_FORWARD(PMPI_Group_range_incl, select_ranks<&Group::including>)
PMS_FORWARD(PMPI_Group_range_excl, select_ranks<&Group::excluding>)

int PMPI_Group_free(MPI_Group* group) {
  return enter([&] { *group = Slot<Group>::of(out(group)).take_back(); });
}
