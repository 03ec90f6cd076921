#include "cluster/outage_watch.hpp"

#include <gmock/gmock.h>

#include "cluster/control_message.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using testing::AllOf, testing::ElementsAre, testing::HasSubstr, testing::IsEmpty;

// Cable N leads from host N to the next. Without management, a's daemon starts the others in a
// chain.
struct Ring {
  explicit Ring(bool has_management) {
    machine.is_cabled = true;
    for (int host = 0; host < 4; ++host) {
      links.merge({launch(host), {has_management ? the_head : host - 1, host}, 1});
      links.merge({cable(host), {host, (host + 1) % 4}, 1});
      watch.add_host(host, has_management ? Wiring::cables_and_management : Wiring::cables);
    }
    watch.set_hosts_with_traffic({0, 1, 2, 3});
  }

  static LinkId cable(int number) { return {LinkId::Kind::cable, number}; }
  static LinkId launch(int host) { return {LinkId::Kind::launch, host}; }

  void toggle(std::initializer_list<LinkId> ids) {
    for (const LinkId id : ids) links.merge({id, links.all().at(id).ends, links.version(id) + 1});
    watch.update(links, now);
  }
  OutageWatch::Verdict after(std::chrono::seconds time) { return watch.judge(now += time); }

  Machine machine = parse_host_list("a,b,c,d");
  LinkStates links;
  OutageWatch watch{machine, 60s};
  OutageWatch::Clock::time_point now;
};

TEST(Outage, ACutThatCanBeGoneRoundIsOnlyNews) {
  Ring ring(false);
  ring.toggle({Ring::cable(1), Ring::launch(2)});
  EXPECT_EQ(ring.links.routes_from(0).at(2), Ring::cable(3));
  EXPECT_THAT(ring.after(1s).notices, ElementsAre(HasSubstr("cable between b and c is down")));
  EXPECT_THAT(ring.after(1000s).failure, IsEmpty());
  ring.toggle({Ring::cable(1)});
  EXPECT_THAT(ring.after(0s).notices, ElementsAre(HasSubstr("cable between b and c is back")));
}

TEST(Outage, WithNoPathTheJobWaitsAndThenEndsNamingTheCables) {
  Ring ring(true);
  ring.toggle({Ring::cable(0), Ring::cable(2)});
  EXPECT_THAT(ring.after(59s).notices, ElementsAre(HasSubstr("waiting for up to 60 s")));
  const OutageWatch::Verdict verdict = ring.after(2s);
  EXPECT_THAT(verdict.failure, AllOf(HasSubstr("between a and b"), HasSubstr("between c and d")));
  EXPECT_THAT(verdict.lost, IsEmpty());
}

TEST(Outage, AHostIsDeadOnlyIfMoreFailsAtOnceThanHandsCouldPull) {
  Ring managed(true);
  managed.toggle({Ring::cable(1), Ring::cable(2), Ring::launch(2)});
  EXPECT_THAT(managed.after(6s).lost, ElementsAre(2));

  Ring one_by_one(true);
  one_by_one.toggle({Ring::launch(2)});
  one_by_one.after(3s);
  one_by_one.toggle({Ring::cable(1), Ring::cable(2)});
  EXPECT_THAT(one_by_one.after(59s).failure, IsEmpty());

  Ring bare(false);
  bare.toggle({Ring::cable(1), Ring::cable(2), Ring::launch(2), Ring::launch(3)});
  EXPECT_THAT(bare.after(59s).failure, IsEmpty());
  EXPECT_THAT(bare.after(2s).lost, ElementsAre(2));
}

}  // namespace
}  // namespace pms
