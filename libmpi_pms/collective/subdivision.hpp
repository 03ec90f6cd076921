// Making communicators out of an existing one.
#pragma once

#include "collective/team.hpp"

namespace pms {

// Collective over the parent. Each rank names the group that it will be in, or one without itself
// to be in none. Throws on a group that reaches outside the parent.
std::optional<Communicator> subdivide(Team& parent, const Group& group);
// Ranks of one colour, in the order of their keys. No colour means no communicator, and so does
// a colour that the other side of an intercommunicator lacks.
std::optional<Communicator> split(Team& parent, std::optional<int> colour, int key);
// Tells every rank of a successor() the others' contexts.
void introduce(Team& parent, Communicator& successor);

// How the leader of a group reaches the other group's.
struct Bridge {
  const Communicator& comm;
  int leader;
  int tag;
};
// Makes an intercommunicator. Only the leader has a bridge.
Communicator join(Team& local, int leader, const std::optional<Bridge>& bridge);

// Only the members of the group take part.
std::optional<Communicator> form_among(const Communicator& parent, const Group& group, int tag);

}  // namespace pms
