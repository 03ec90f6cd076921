#include "base/text.hpp"
#include "collective/distribution.hpp"
#include "observers/observers.hpp"

namespace pms {
namespace {

class AgreementCheck final : public Observer {
  void on_collective(Team& team, const CommonArguments& common) override {
    if (team.is_inter() || team.size() == 1) return;
    std::string text = common.call;
    if (common.root >= 0) text += formatted(", root {}", common.root);
    if (*common.op != '\0') text += formatted(", {}", common.op);
    if (common.bytes >= 0) text += formatted(", {} bytes", common.bytes);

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
};

}  // namespace

std::unique_ptr<Observer> make_agreement_check() { return std::make_unique<AgreementCheck>(); }

}  // namespace pms
