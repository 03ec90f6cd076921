// Routers on cables that fail, with every step chosen by a seeded generator.
#include "card/router.hpp"

#include <gtest/gtest.h>

#include <cerrno>
#include <random>
#include <set>

namespace pms {
namespace {

using enum Direction;

class SimulatedTorus {
 public:
  SimulatedTorus(const char* shape, unsigned seed)
      : mesh(Mesh::parse(shape)),
        random_(seed),
        sent_(mesh.size() * mesh.size()),
        received_(sent_.size()) {
    for (int node = 0; node < mesh.size(); ++node) routers.emplace_back(mesh, Node{node});
  }

  int below(int limit) { return static_cast<int>(random_() % limit); }

  void set_cut(int node, Direction port, bool is_cut) {
    const int far = index(mesh.neighbour(Node{node}, port));
    for (const auto& end : {std::pair(node, port), std::pair(far, opposite(port))}) {
      if (is_cut) cut_.insert(end);
      if (!is_cut) cut_.erase(end);
    }
  }
  void restore_all() { cut_.clear(); }

  bool send(int from, int to, std::size_t bytes) {
    const auto room = routers[from].allowance(Node{to});
    if (!room) return false;
    const std::uint64_t number = sent_[from * mesh.size() + to]++;
    const std::vector payload(std::min(bytes, *room), static_cast<std::byte>(number));
    routers[from].originate(Node{to}, {number, payload.size()}, payload);
    return true;
  }

  // Moves a packet, if one waits. One that meets a cut may have arrived all the same.
  bool step(int node) {
    Router& router = routers[node];
    for (const Direction port : directions) {
      if (router.routes().is_dead(port) && !cut_.contains({node, port})) router.probe(port);
    }
    const auto departure = router.next_departure();
    if (!departure) return false;
    const Direction port = departure->direction;
    const bool is_cut = cut_.contains({node, port});
    const int far = index(mesh.neighbour(Node{node}, port));
    if (!is_cut || (may_duplicate && below(2) == 0)) {
      crossings += std::ranges::count(departure->packet, marker) > 100 ? 1 : 0;
      routers[far].accept(opposite(port), departure->packet);
      consume(far);
    }
    router.departed(port);
    is_cut ? router.port_failed(port, ENOLINK) : router.confirm();
    return true;
  }

  void settle() {
    for (int round = 0, moved = 1; moved != 0; ++round) {
      ASSERT_LT(round, 10000) << "packets circle";
      moved = 0;
      for (int node = 0; node < mesh.size(); ++node) moved += step(node) ? 1 : 0;
    }
  }

  // How many cables a frame crosses.
  int hops(int from, int to) {
    crossings = 0;
    routers[from].originate(Node{to}, {0, 0, 1}, std::vector(200, marker));
    settle();
    return crossings;
  }

  bool all_have_arrived() const { return sent_ == received_; }

  static constexpr std::byte marker{0xee};
  Mesh mesh;
  std::deque<Router> routers;
  bool may_duplicate = false;
  int crossings = 0;

 private:
  void consume(int node) {
    for (; const auto frame = routers[node].next_arrival(); routers[node].consume()) {
      if (frame->header[2] != 0) continue;
      const std::uint64_t number = received_[index(frame->source) * mesh.size() + node]++;
      const std::vector due(frame->header[1], static_cast<std::byte>(number));
      ASSERT_EQ(frame->header[0], number);
      ASSERT_TRUE(std::ranges::equal(frame->payload, due));
    }
  }

  std::mt19937 random_;
  std::set<std::pair<int, Direction>> cut_;
  std::vector<std::uint64_t> sent_, received_;
};

TEST(Router, EveryFrameArrivesOnceAndInOrderThroughRandomCuts) {
  unsigned seed = 0;
  for (const char* shape : {"2", "3", "5", "2x3", "2x2x3"}) {
    SCOPED_TRACE(shape);
    SimulatedTorus machine(shape, ++seed);
    machine.may_duplicate = true;
    const int nodes = machine.mesh.size();
    for (int turn = 0; turn < 4000; ++turn) {
      const int node = machine.below(nodes);
      if (turn % 20 == 0)
        machine.set_cut(node, directions[machine.below(6)], machine.below(3) == 0);
      machine.send(node, (node + 1 + machine.below(nodes - 1)) % nodes, machine.below(300));
      machine.step(machine.below(nodes));
    }
    machine.restore_all();
    machine.settle();
    EXPECT_TRUE(machine.all_have_arrived());
  }
}

TEST(Router, CreditSurvivesRandomCuts) {
  SimulatedTorus machine("4", 1);
  machine.may_duplicate = true;
  int frames = 0;
  for (int turn = 0; turn < 20000 && frames < 100; ++turn) {
    if (turn % 7 == 0) machine.set_cut(machine.below(4), plus_z, machine.below(3) == 0);
    frames += machine.send(0, 2, 30000) ? 1 : 0;
    machine.step(machine.below(4));
  }
  EXPECT_EQ(frames, 100);
}

TEST(Router, ADetourIsAShortestPathAndEndsWhenTheCableIsBack) {
  for (const auto& [shape, detour] : {std::pair("2", 1), {"7", 6}, {"2x4x4", 3}}) {
    SCOPED_TRACE(shape);
    SimulatedTorus machine(shape, 1);
    machine.set_cut(0, plus_z, true);
    EXPECT_EQ(machine.hops(0, 1), detour);
    machine.restore_all();
    machine.settle();
    EXPECT_EQ(machine.hops(0, 1), 1);
  }
}

TEST(Router, WithNoPathLeftASenderHoldsOneWindowAndDeliversItLater) {
  SimulatedTorus machine("4", 1);
  machine.set_cut(2, plus_z, true);
  machine.set_cut(2, minus_z, true);
  int frames = 0;
  for (; frames < 1000 && machine.send(0, 2, 4096); ++frames) machine.settle();
  EXPECT_LE(frames * 4096, 256 * 1024);
  EXPECT_EQ(machine.routers[0].routes().unreachable(), std::vector{Node{2}});
  machine.set_cut(2, plus_z, false);
  machine.settle();
  EXPECT_TRUE(machine.all_have_arrived());
}

TEST(Router, NoNodeClosesUntilAllKnowThatAllAreLeaving) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    SimulatedTorus machine(seed % 2 == 0 ? "5" : "2x3", seed);
    const int nodes = machine.mesh.size();
    for (int node = 1; node < nodes; ++node) machine.routers[node].leave();
    for (int turn = 0; turn < 1500; ++turn) {
      if (turn == 100) {
        EXPECT_TRUE(std::ranges::none_of(machine.routers, &Router::all_are_leaving));
        machine.routers[0].leave();
      }
      if (turn % 10 == 0)
        machine.set_cut(machine.below(nodes), directions[machine.below(6)], machine.below(3) == 0);
      machine.step(machine.below(nodes));
      ASSERT_TRUE(std::ranges::none_of(machine.routers, &Router::is_closing) ||
                  std::ranges::all_of(machine.routers, &Router::all_are_leaving));
    }
    machine.restore_all();
    machine.settle();
    for (const Router& router : machine.routers) {
      for (const Direction port : directions) EXPECT_TRUE(router.is_closed(port));
    }
  }
}

}  // namespace
}  // namespace pms
