// What is known of every link between the head and the daemons, and the routes of control messages.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>

namespace pms {

struct LinkId {
  enum class Kind : std::uint32_t {
    launch,   // The standard streams of a daemon, through its launch agent.
    standby,  // A connection from the head to a host whose launch link has been silent.
    cable,
  };

  auto operator<=>(const LinkId&) const = default;

  Kind kind{};
  std::int32_t number = 0;  // Of the cable, or else of the host.
};

// News of a link spreads from neighbour to neighbour, and the highest version wins. Either end may
// say that it is down, but only the first says that it is up.
struct LinkState {
  bool is_up() const { return version % 2 == 1; }
  bool is_cable() const { return id.kind == LinkId::Kind::cable; }
  int other_end(int end) const { return ends[0] == end ? ends[1] : ends[0]; }

  LinkId id;
  std::array<std::int32_t, 2> ends{};
  std::uint32_t version = 0;
};

class LinkStates {
 public:
  // Whether it is news.
  bool merge(const LinkState& state);
  std::uint32_t version(LinkId id) const;
  bool is_up(LinkId id) const { return version(id) % 2 == 1; }
  const std::map<LinkId, LinkState>& all() const { return states_; }

  // The first link towards each end that can be reached. Launch links are preferred, which leaves
  // the cables to the ranks.
  std::map<int, LinkId> routes_from(int origin) const;

 private:
  std::map<LinkId, LinkState> states_;
};

}  // namespace pms
