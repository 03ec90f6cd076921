#include "collective/subdivision.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "collective/distribution.hpp"

namespace pms {
namespace {

template <class Value>
std::vector<Value> from_every_rank(Team& team, const Value& own) {
  std::vector<Value> values(team.size(), own);
  std::vector<Buffer> blocks(team.size());
  for (int rank = 0; rank < team.size(); ++rank) blocks[rank] = {&values[rank], sizeof(Value)};
  allgather(team, std::nullopt, blocks);
  return values;
}

std::vector<int> ranks_in_parent(const Communicator& parent, const Group& group) {
  std::vector<int> ranks;
  for (const std::optional<int>& rank : group.ranks_in(parent.group())) {
    if (!rank) fail(ErrorClass::group, "the group has a member that is not in the communicator");
    ranks.push_back(*rank);
  }
  return ranks;
}

template <class Transfer>
void carry_out(Messenger& messenger, Transfer transfer) {
  messenger.start(transfer);
  messenger.wait_until([&transfer] { return transfer.done; });
}

}  // namespace

std::optional<Communicator> subdivide(Team& parent, const Group& group) {
  const std::vector<int> members = ranks_in_parent(parent, group);
  const std::vector<Context> offered = from_every_rank(parent, Communicator::fresh_context());
  if (!group.rank_of(parent.messenger().job().rank())) return std::nullopt;
  std::vector<Context> contexts(group.size());
  for (int rank = 0; rank < group.size(); ++rank) contexts[rank] = offered[members[rank]];
  return Communicator(parent.messenger(), group, std::move(contexts));
}

std::optional<Communicator> split(Team& parent, std::optional<int> colour, int key) {
  struct Wish {
    int colour, key;
    Context context;
  };
  const auto wishes =
      from_every_rank(parent, Wish{colour.value_or(-1), key, Communicator::fresh_context()});
  if (!colour) return std::nullopt;

  std::vector<int> members;
  for (int rank = 0; rank < parent.size(); ++rank) {
    if (wishes[rank].colour == colour) members.push_back(rank);
  }
  std::ranges::stable_sort(members, {}, [&wishes](int rank) { return wishes[rank].key; });
  std::vector<Context> contexts(members.size());
  std::ranges::transform(members, contexts.begin(), [&](int rank) { return wishes[rank].context; });
  return Communicator(parent.messenger(), parent.group().including(members), std::move(contexts));
}

std::optional<Communicator> form_among(const Communicator& parent, const Group& group, int tag) {
  const std::vector<int> members = ranks_in_parent(parent, group);
  Messenger& messenger = parent.messenger();
  if (!group.rank_of(messenger.job().rank())) return std::nullopt;

  constexpr Traffic traffic = Traffic::group_creation;
  std::vector<Context> contexts(group.size(), Communicator::fresh_context());
  const Buffer all(contexts.data(), contexts.size() * sizeof(Context));
  const auto one = [&contexts](int rank) { return Buffer(&contexts[rank], sizeof(Context)); };
  if (parent.rank() != members.front()) {
    carry_out(messenger, parent.send(one(0), members.front(), tag, traffic));
    carry_out(messenger, parent.receive(all, members.front(), tag, traffic));
  } else {
    for (int rank = 1; rank < group.size(); ++rank) {
      carry_out(messenger, parent.receive(one(rank), members[rank], tag, traffic));
    }
    for (int rank = 1; rank < group.size(); ++rank) {
      carry_out(messenger, parent.send(all, members[rank], tag, traffic));
    }
  }
  return Communicator(messenger, group, std::move(contexts));
}

}  // namespace pms
