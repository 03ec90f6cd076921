#include "collective/agreement.hpp"

#include "base/text.hpp"
#include "collective/distribution.hpp"

namespace pms {

void check_agreement(Team& team, const Signature& signature) {
  if (team.is_inter() || team.size() == 1) return;
  std::string text = signature.call;
  if (signature.root >= 0) text += formatted(", root {}", signature.root);
  if (*signature.op != '\0') text += formatted(", {}", signature.op);
  if (signature.bytes >= 0) text += formatted(", {} bytes", signature.bytes);

  constexpr std::size_t room = 128;
  Schedule& schedule = team.begin();
  auto* own = reinterpret_cast<char*>(schedule.scratch(2 * room));
  char* theirs = own + room;
  std::fill_n(own, room, '\0');
  text.copy(own, room - 1);
  const int before = (team.rank() + team.size() - 1) % team.size();
  schedule.receive({theirs, room}, before);
  schedule.send({own, room}, (team.rank() + 1) % team.size());
  schedule.wait();
  schedule.act([&team, own, theirs, before] {
    if (std::string_view(own) == theirs) return;
    const Job& job = team.messenger().job();
    job.abort(formatted("the ranks of {} disagree: this one calls {}; {} calls {}", team.label(),
                        own, job.name(team.group()[before]), theirs),
              1);
  });
  schedule.run();
  if (!team.is_deferring()) barrier(team);
}

}  // namespace pms
