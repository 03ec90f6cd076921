#include "mesh/mesh.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"

namespace pms {
namespace {

const std::array meshes{Mesh({2, 4, 4}), Mesh({3, 3, 3}), Mesh({1, 1, 7}), Mesh({1, 2, 5})};

TEST(Mesh, DefaultShapesAreThePapersOrNearlyCubic) {
  EXPECT_EQ(Mesh::for_nodes(32).shape(), "2x4x4");
  EXPECT_EQ(Mesh::for_nodes(64).shape(), "2x4x8");
  EXPECT_EQ(Mesh::for_nodes(27).shape(), "3x3x3");
  EXPECT_EQ(Mesh::for_nodes(7).shape(), "1x1x7");
  EXPECT_EQ(Mesh::for_nodes(1).shape(), "1x1x1");
}

TEST(Mesh, NodesAreNamedByTheirCoordinates) {
  EXPECT_EQ(Mesh({2, 4, 4}).name(Node{5}), "s011");
  EXPECT_EQ(Mesh({2, 4, 4}).name(Node{31}), "s133");
  EXPECT_EQ(Mesh({1, 2, 13}).name(Node{25}), "s0-1-12");
}

TEST(Mesh, ParsingFillsLeadingAxesAndRefusesAFourth) {
  EXPECT_EQ(Mesh::parse("8x4").shape(), "1x8x4");
  EXPECT_THROW(Mesh::parse("2x2x2x4"), Error);
}

TEST(Mesh, DirectionsFollowTheAxesAndWrap) {
  const Mesh mesh({2, 4, 4});
  const std::array expected{"s100", "s100", "s010", "s030", "s001", "s003"};
  for (const Direction direction : directions) {
    EXPECT_EQ(mesh.name(mesh.neighbour(Node{0}, direction)), expected[index(direction)]);
  }
}

TEST(Mesh, EveryRouteIsShortest) {
  for (const Mesh& mesh : meshes) {
    for (int from = 0; from < mesh.size(); ++from) {
      for (int to = 0; to < mesh.size(); ++to) {
        Node at{from};
        for (int hop = 0; hop < mesh.hops(Node{from}, Node{to}); ++hop) {
          at = mesh.neighbour(at, mesh.first_hop(at, Node{to}));
        }
        EXPECT_EQ(at, Node{to}) << mesh.shape();
      }
    }
  }
}

TEST(Mesh, ExactlyOneEndOfEachCableHasTheRightOfWay) {
  for (const Mesh& mesh : meshes) {
    for (int node = 0; node < mesh.size(); ++node) {
      for (const Direction direction : directions) {
        const Node other = mesh.neighbour(Node{node}, direction);
        EXPECT_NE(mesh.has_right_of_way(Node{node}, direction),
                  mesh.has_right_of_way(other, opposite(direction)));
      }
    }
  }
}

TEST(Mesh, TheEvenEndHasTheRightOfWayAndTheLowerOneOnATie) {
  const Mesh ring({1, 1, 3});
  EXPECT_TRUE(ring.has_right_of_way(Node{2}, Direction::minus_z));
  EXPECT_TRUE(ring.has_right_of_way(Node{0}, Direction::minus_z));
  EXPECT_FALSE(ring.has_right_of_way(Node{1}, Direction::plus_z));
}

}  // namespace
}  // namespace pms
