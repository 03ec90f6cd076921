// Carries frames between any two nodes of a torus in which only neighbours are linked.
//
// A node takes every packet that a cable brings, at once: it never waits for a cable in order to
// serve another, so no cycle of full buffers can form around the torus. It always has room, because
// a node may have only one window of bytes on the way to each destination, and the destination
// gives the credit back as its rank consumes them. cables.pml models this protocol.
//
// Each frame names the port that it last left by, and a node takes it only from the cable that
// should lead there. So a frame gets closer with every hop, and cannot circle however the cables
// are plugged.
//
// This class holds the queues and the credits. It does no I/O and no locking.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string_view>
#include <vector>

#include "fabric/link.hpp"

namespace pms {

class Router {
 public:
  // What a cable carries: whole frames, one after the other.
  using Packet = std::vector<std::byte>;

  struct Arrival {
    Node source;
    FrameHeader header;
    std::span<const std::byte> payload;
  };

  Router(const Mesh& mesh, Node node, std::size_t largest_packet);

  // Tells each neighbour who is at this end, so that a wrong cable or mesh shows at once.
  void greet();
  // The cables that have brought nothing so far.
  std::vector<Direction> silent_cables() const;
  // A packet that makes a neighbour's accept() throw `cause`.
  Packet alarm(std::string_view cause) const;

  // The most payload that a frame to `destination` may have now; nothing if it is out of credit.
  std::optional<std::size_t> allowance(Node destination) const;
  void originate(Node destination, const FrameHeader& header, std::span<const std::byte> payload);

  // Sorts the frames of a packet from a cable. True if any was for this node. Throws if the cable
  // is miswired.
  bool accept(Direction from, std::span<const std::byte> packet);

  // The packet to send next. The cables take turns, so none starves.
  struct Departure {
    Direction direction;
    std::span<const std::byte> packet;
  };
  std::optional<Departure> next_departure() const;
  void departed(Direction direction);

  // The oldest frame for this node. Its payload stays in place until consume().
  std::optional<Arrival> next_arrival() const;
  void consume();

  // Nodes leave in rounds: each tells its neighbours, and again when it has heard from them all, as
  // many times as the mesh is wide and once more. By that last round every node has begun to leave,
  // so nothing needs forwarding any more and no packet follows on any cable.
  void leave();
  bool has_left() const;

 private:
  enum class Kind : std::uint16_t { data = 0x5201, farewell, greeting, alarm };

  struct Label {
    Node source;
    Node destination;
    std::uint32_t payload_bytes;
    std::uint32_t credit;  // If not zero, the frame only returns this many bytes of window.
    FrameHeader header;
    Node last_hop;
    std::uint16_t last_port;
    Kind kind = Kind::data;
  };

  struct Account {
    std::uint32_t on_the_way = 0;
    std::uint32_t owed = 0;
  };

  static std::size_t frame_bytes(const Label& label);
  std::size_t window(Node other) const;
  int last_round() const { return mesh_.most_hops() + 1; }
  int rounds_heard() const;
  void say_farewells();
  void check(Direction from, const Label& label, std::span<const std::byte> rest) const;
  void depart(Direction to, Label label, const std::byte* payload);
  void route(const Label& label, const std::byte* payload);
  void append(std::deque<Packet>& queue, const Label& label, const std::byte* payload,
              bool may_extend) const;

  Mesh mesh_;
  Node node_;
  std::size_t largest_packet_;
  std::size_t far_window_;
  std::vector<Account> accounts_;
  std::array<std::deque<Packet>, directions.size()> departures_;
  std::size_t next_cable_ = 0;
  std::deque<Packet> arrivals_;
  std::size_t consumed_bytes_ = 0;  // Of the first packet of arrivals_.
  std::array<bool, directions.size()> heard_{};
  bool leaving_ = false;
  int rounds_said_ = 0;
  std::array<int, directions.size()> rounds_heard_{};
};

}  // namespace pms
