// Making communicators out of an existing one.
#pragma once

#include "collective/team.hpp"

namespace pms {

// Collective over the parent. Each rank names the group that it will be in, or one without itself
// to be in none. Throws on a group that reaches outside the parent.
std::optional<Communicator> subdivide(Team& parent, const Group& group);
// Ranks of one colour, in the order of their keys. No colour means no communicator.
std::optional<Communicator> split(Team& parent, std::optional<int> colour, int key);
// Only the members of the group take part.
std::optional<Communicator> form_among(const Communicator& parent, const Group& group, int tag);

}  // namespace pms
