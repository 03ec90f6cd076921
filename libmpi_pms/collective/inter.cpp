#include "collective/inter.hpp"

namespace pms::inter {
namespace {

void add_sum(const Team& team, Schedule& schedule, const Reduction& reduction, void* result,
             Segment wanted) {
  std::vector<std::byte*> terms(team.size());
  for (int from = 0; from < team.size(); ++from) {
    terms[from] = schedule.scratch(reduction);
    schedule.receive(reduction.buffer(terms[from]), from);
  }
  schedule.wait();
  Leaves(team.size()).combine_all([&](int left, int right) {
    schedule.combine({reduction, terms[left], terms[right], terms[right], wanted});
  });
  schedule.copy(reduction.buffer(terms.back(), wanted),
                reduction.buffer(result, {0, wanted.count()}));
}

}  // namespace

void exchange(Team& team, Collective kind, const std::function<Buffer(int)>& sent_to,
              Blocks received) {
  Schedule& schedule = team.begin(kind);
  for (int rank = 0; rank < team.size(); ++rank) schedule.receive(received[rank], rank);
  for (int rank = 0; rank < team.size(); ++rank) schedule.send(sent_to(rank), rank);
  schedule.run();
}

void barrier(Team& team) {
  exchange(
      team, Collective::barrier, [](int /*rank*/) { return Buffer(); },
      std::vector<Buffer>(team.size()));
}

void broadcast(Team& team, const Buffer& buffer, int root) {
  Schedule& schedule = team.begin(Collective::broadcast);
  if (!team.is_root(root)) schedule.receive(buffer, root);
  for (int to = 0; team.is_root(root) && to < team.size(); ++to) schedule.send(buffer, to);
  schedule.run();
}

void reduce(Team& team, const Reduction& reduction, const void* terms, void* result, int root) {
  Schedule& schedule = team.begin(Collective::reduce);
  if (reduction.bytes() != 0 && team.is_root(root)) {
    add_sum(team, schedule, reduction, result, reduction.whole());
  } else if (reduction.bytes() != 0) {
    schedule.send(reduction.buffer(terms), root);
  }
  schedule.run();
}

void allreduce(Team& team, const Reduction& reduction, const void* terms, void* result,
               Segment wanted) {
  if (reduction.bytes() == 0) return;
  Schedule& schedule = team.begin(Collective::allreduce);
  for (int to = 0; to < team.size(); ++to) schedule.send(reduction.buffer(terms), to);
  add_sum(team, schedule, reduction, result, wanted);
  schedule.run();
}

}  // namespace pms::inter
