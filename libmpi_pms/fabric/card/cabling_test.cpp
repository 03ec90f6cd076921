// Machines whose cables are plugged wrongly.
#include "libpms/cabling.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <future>
#include <set>

#include "base/error.hpp"
#include "card/card_link.hpp"
#include "libpms/emulated_card.hpp"
#include "unit/local_jobs.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;
using enum Direction;

// Routers, and for each port the one that its cable leads to.
class Wiring {
 public:
  explicit Wiring(const Mesh& mesh) : mesh_(mesh) {
    for (int number = 0; number < mesh.size(); ++number) {
      for (const Direction to : directions)
        far_ends_.push_back(number_of({mesh.neighbour(Node{number}, to), opposite(to)}));
    }
  }

  static int number_of(Port port) { return index(port.node) * 6 + index(port.direction); }
  static Port port(int number) { return {Node{number / 6}, directions[number % 6]}; }
  bool has_cable(int number) const { return port(far_ends_[number]).node != port(number).node; }
  int far_end(int number) const { return far_ends_[number]; }

  void swap_plugs(int one, int other) {
    std::swap(far_ends_[far_ends_[one]], far_ends_[far_ends_[other]]);
    std::swap(far_ends_[one], far_ends_[other]);
  }

  // The errors of all nodes, after they have greeted or else each has sent a frame to each.
  std::set<std::string> errors(bool greeting) const {
    std::vector<Router> routers;
    routers.reserve(mesh_.size());
    for (int node = 0; node < mesh_.size(); ++node) {
      Router& router = routers.emplace_back(mesh_, Node{node});
      if (greeting) router.greet();
      for (int to = 0; !greeting && to < mesh_.size(); ++to) router.originate(Node{to}, {}, {});
    }
    std::set<std::string> found;
    for (int hop = 0; hop <= mesh_.most_hops(); ++hop) {
      for (int node = 0; node < mesh_.size(); ++node) drain(routers, node, found);
    }
    for (const Router& router : routers) EXPECT_FALSE(router.next_departure()) << "frames circle";
    return found;
  }

  std::string error_at(int number) const {
    const auto name = [this](Port end) {
      return mesh_.name(end.node) + " " + name_of(end.direction);
    };
    const auto [node, direction] = port(number);
    return formatted("miswired: the {} cable of {} leads to {} instead of {}; run pms-linktest",
                     name_of(direction), mesh_.name(node), name(port(far_ends_[number])),
                     name({mesh_.neighbour(node, direction), opposite(direction)}));
  }

 private:
  void drain(std::vector<Router>& routers, int node, std::set<std::string>& found) const {
    while (const auto departure = routers[node].next_departure()) {
      const Router::Packet packet(departure->packet.begin(), departure->packet.end());
      const Port far = port(far_ends_[number_of({Node{node}, departure->direction})]);
      routers[node].departed(departure->direction);
      try {
        routers[index(far.node)].accept(far.direction, packet);
      } catch (const Error& error) {
        found.insert(error.what());
      }
    }
  }

  Mesh mesh_;
  std::vector<int> far_ends_;
};

void expect_swap_to_be_named(const Wiring& right, int one, int other) {
  Wiring wrong = right;
  wrong.swap_plugs(one, other);
  const std::set expected{wrong.error_at(one), wrong.error_at(other),
                          wrong.error_at(right.far_end(one)), wrong.error_at(right.far_end(other))};
  EXPECT_EQ(wrong.errors(true), expected);
  EXPECT_THAT(wrong.errors(false), testing::IsSubsetOf(expected));
}

// This covers + with -, one axis with another, a cable to the wrong node and one looped back.
TEST(Cabling, AnyTwoPlugsThatAreSwappedAreNamedAtAllFourEndsAndNothingCircles) {
  for (const char* shape : {"2", "3", "4", "2x2", "2x3", "2x2x2", "3x4", "2x3x3"}) {
    SCOPED_TRACE(shape);
    const Mesh mesh = Mesh::parse(shape);
    const Wiring right(mesh);
    EXPECT_THAT(right.errors(true), testing::IsEmpty());
    EXPECT_THAT(right.errors(false), testing::IsEmpty());
    for (int one = 0; one < 6; ++one) {
      for (int other = one + 1; other < 6 * mesh.size(); ++other) {
        if (right.has_cable(one) && right.has_cable(other) && right.far_end(one) != other)
          expect_swap_to_be_named(right, one, other);
      }
    }
  }
}

TEST(Cabling, ANeighbourThatWasGivenAnotherMeshIsNamed) {
  Router far(Mesh::parse("2x4"), Node{0});
  Router near(Mesh::parse("4x4"), Node{4});
  far.greet();
  EXPECT_THAT([&] { near.accept(minus_y, far.next_departure()->packet); },
              ThrowsMessage<Error>(HasSubstr("the -y cable of s010 leads to s000 +y, which was "
                                             "given the mesh 1x2x4 instead of 1x4x4")));
}

// An emulated card. On node 0, the plugs of +y and +z may be in each other's sockets.
class Replugged final : public Card {
 public:
  Replugged(const Job& job, bool swapped)
      : Card(job), card_(job), swapped_(swapped && job.node() == Node{0}) {}

  CardEvents events() const override { return renamed(card_.events()); }
  void wait(CardEvents wanted, Timeout timeout) override { card_.wait(renamed(wanted), timeout); }
  void interrupt() override { card_.interrupt(); }
  CableState cable_state(Direction direction) const override {
    return card_.cable_state(cable_in(direction));
  }
  bool reset(Direction direction) override { return card_.reset(cable_in(direction)); }

 private:
  Direction cable_in(Direction socket) const {
    if (!swapped_) return socket;
    return socket == plus_y ? plus_z : socket == plus_z ? plus_y : socket;
  }
  CardEvents renamed(CardEvents events) const {
    CardEvents result = events & ~any_packet;
    for (const Direction socket : directions)
      result |= (events & packet_from(cable_in(socket))) != 0 ? packet_from(socket) : 0;
    return result;
  }
  std::optional<bool> try_write(Direction to, std::span<const std::byte> packet) override {
    return card_.write(cable_in(to), packet);
  }
  std::optional<std::size_t> try_read(Direction from, std::span<std::byte> into) override {
    return card_.read(cable_in(from), into);
  }

  EmulatedCard card_;
  bool swapped_;
};

[[noreturn]] void run_links(const char* shape, int nodes_that_run, bool swapped) {
  const std::deque<Job> jobs = local_jobs({Mesh::parse(shape), LinkKind::pms});
  std::deque<CardLink> links;
  for (int node = 0; node < nodes_that_run; ++node)
    links.emplace_back(jobs[node], std::make_unique<Replugged>(jobs[node], swapped));
  std::this_thread::sleep_for(60s);
  std::_Exit(0);
}

TEST(CablingDeathTest, SwappedPlugsEndAJobThatHasSentNothing) {
  EXPECT_EXIT(run_links("2x2", 4, true), testing::ExitedWithCode(1),
              "miswired: the .. cable of s0.. leads to s0.. .. instead of s0.. ..");
}

TEST(CablingDeathTest, ACableToANodeThatRunsNothingIsNamedInTime) {
  const auto impatiently = [] {
    setenv("PMS_START_TIMEOUT", "1", 1);
    run_links("2", 1, false);
  };
  EXPECT_EXIT(impatiently(), testing::ExitedWithCode(1),
              "nothing has come over the cable from s000 to s001 .* is cabled as 1x1x2");
}

// Node 0 finds the fault. Node 1 is a bare card, whose router must be told the same.
TEST(CablingDeathTest, WithNoLauncherANodePassesTheCauseOn) {
  const auto listen_at_node_1 = [] {
    const std::deque<Job> jobs = local_jobs({Mesh::parse("2"), LinkKind::pms});
    EmulatedCard card(jobs[1]);
    Router router(jobs[1].mesh(), Node{1});
    const CardLink link(jobs[0], std::make_unique<EmulatedCard>(jobs[0]));
    Router stranger(Mesh::parse("3"), Node{1});
    stranger.greet();
    card.write(plus_z, stranger.next_departure()->packet);
    Router::Packet room(packet_bytes);
    try {
      while (card.await(any_packet, 60s) != 0) {
        for (const Direction from : {plus_z, minus_z})
          router.accept(from, std::span(room).first(card.read(from, room)));
      }
    } catch (const Error& error) {
      jobs[1].abort(error.what(), 1);
    }
  };
  EXPECT_EXIT(listen_at_node_1(), testing::ExitedWithCode(1),
              "rank 1 .s001.: miswired: the -z cable of s000 .* the mesh 1x1x3");
}

std::vector<std::string> checks_of_all_nodes(bool swapped) {
  const std::deque<Job> jobs = local_jobs({Mesh::parse("2x2"), LinkKind::emu});
  std::deque<Replugged> cards;
  std::vector<std::future<void>> checks;
  checks.reserve(jobs.size());
  for (const Job& job : jobs) {
    checks.push_back(std::async(std::launch::async, check_cabling,
                                std::ref(cards.emplace_back(job, swapped)), std::cref(job), 60s));
  }
  std::vector<std::string> errors;
  for (std::future<void>& check : checks) {
    try {
      check.get();
    } catch (const Error& error) {
      errors.emplace_back(error.what());
    }
  }
  return errors;
}

TEST(Cabling, TheCheckForRawProgramsNamesSwappedPlugs) {
  EXPECT_THAT(checks_of_all_nodes(false), testing::IsEmpty());
  EXPECT_THAT(
      checks_of_all_nodes(true),
      testing::ElementsAre(HasSubstr("+y cable of s000 leads to s001 -z instead of s010 -y"),
                           HasSubstr("-z cable of s001 leads to s000 +y instead of s000 +z"),
                           HasSubstr("-y cable of s010 leads to s000 +z instead of s000 +y")));
}

}  // namespace
}  // namespace pms
