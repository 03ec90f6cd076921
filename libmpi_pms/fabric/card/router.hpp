// Carries frames between any two nodes of a torus in which only neighbours are linked.
//
// A node takes every packet that a cable brings, at once: it never waits for a cable in order to
// serve another, so no cycle of full buffers can form around the torus, whatever the routes are.
// The windows of flows.hpp bound what it may have to hold. cables.pml models this protocol.
//
// A node keeps the packet in the write buffer until it has left. If the cable fails, that packet
// and those behind it take another way, or wait until there is one. The node floods its link
// states, which go ahead of all other frames on each cable. So the next node knows at least as much
// as the one that chose the hop, and a frame cannot circle. detours.pml models this.
//
// Each frame names the port that it last left by, and a node takes it only from the cable that
// should lead there. So it cannot circle either however the cables are plugged.
//
// This class holds the queues. It does no I/O and no locking, and has no clock.
#pragma once

#include <string_view>

#include "card/farewells.hpp"
#include "card/flows.hpp"
#include "card/routes.hpp"

namespace pms {

class Router {
 public:
  using Packet = torus::Packet;

  Router(const Mesh& mesh, Node node);

  // Tells each neighbour who is at this end, so that a wrong cable or mesh shows at once.
  void greet();
  // The cables that have brought nothing so far, and are not known to be dead.
  std::vector<Direction> silent_cables() const;
  // A packet that makes a neighbour's accept() throw `cause`.
  static Packet alarm(std::string_view cause);

  // The rank's side, as in Flows.
  std::optional<std::size_t> allowance(Node to) const { return flows_.allowance(to); }
  void originate(Node destination, const FrameHeader& header, std::span<const std::byte> payload);
  std::optional<torus::Flows::Arrival> next_arrival() const { return flows_.next_arrival(); }
  void consume();

  // Sorts the frames of a packet from a cable. True if any was for this node. Throws if the cable
  // is miswired.
  bool accept(Direction from, std::span<const std::byte> packet);

  // The packet to send next. The cables take turns, so none starves.
  struct Departure {
    Direction direction;
    std::span<const std::byte> packet;
  };
  std::optional<Departure> next_departure() const;
  // That packet is now in the write buffer, until confirm() or port_failed() tells its fate.
  void departed(Direction direction);
  std::optional<Direction> unconfirmed() const { return unconfirmed_; }
  void confirm();

  void port_failed(Direction port, int error);
  // Queues a packet for a dead port, which works again once that is confirmed. Does nothing if one
  // is under way already, or if nothing may follow on that cable.
  void probe(Direction port);
  const torus::Routes& routes() const { return routes_; }

  // The rank needs no more frames. After the rounds of farewells, the router closes: it forwards
  // nothing more, and sends a last frame on each cable, which closes the neighbour too.
  void leave();
  bool all_are_leaving() const { return is_closing_ || farewells_.all_are_leaving(); }
  void close();
  bool is_closing() const { return is_closing_; }
  // Whether the last frames have crossed this cable both ways, if there is a cable.
  bool is_closed(Direction port) const;
  bool has_heard_last(Direction port) const { return cables_[index(port)].heard_last; }

 private:
  struct Cable {
    torus::PacketQueue control;  // For the neighbour itself. These go first.
    torus::PacketQueue routed;
    bool exists = false;
    bool heard = false;
    bool said_last = false, heard_last = false;
  };

  void check(Direction from, const torus::Label& label, std::span<const std::byte> rest) const;
  void learn(std::span<const std::byte> payload);
  void route(const torus::Label& label, const std::byte* payload);
  void route_again(const torus::PacketQueue& packets);
  void follow_news();
  void update_neighbour(Direction port);
  void append_greeting(Direction port);
  torus::Label leaving_by(Direction port, torus::Label label) const;
  void say_farewells();

  Mesh mesh_;
  Node node_;
  torus::Flows flows_;
  torus::Routes routes_;
  torus::Farewells farewells_;
  std::array<Cable, directions.size()> cables_;
  std::size_t next_cable_ = 0;
  torus::PacketQueue unroutable_;
  Packet in_write_buffer_;
  std::optional<Direction> unconfirmed_;
  bool is_leaving_ = false;
  bool is_closing_ = false;
};

}  // namespace pms
