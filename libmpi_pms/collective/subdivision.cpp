#include "collective/subdivision.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "collective/distribution.hpp"

namespace pms {
namespace {

struct Member {
  WorldRank rank;
  Context context;
};

Member new_member(const Communicator& parent) {
  return {parent.messenger().job().rank(), Communicator::fresh_context()};
}

Communicator::Members listed(const std::vector<Member>& members) {
  std::vector<WorldRank> ranks(members.size());
  std::vector<Context> contexts(members.size());
  std::ranges::transform(members, ranks.begin(), &Member::rank);
  std::ranges::transform(members, contexts.begin(), &Member::context);
  return {Group(std::move(ranks)), std::move(contexts)};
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
  return Communicator(parent.messenger(), {group, std::move(contexts)});
}

std::optional<Communicator> split(Team& parent, std::optional<int> colour, int key) {
  struct Wish {
    std::int64_t colour;  // Wider, so that no colour stands for none.
    std::int64_t key;
    Member member;
  };
  const auto wishes =
      from_every_rank(parent.whole(), Wish{colour ? *colour : INT64_MIN, key, new_member(parent)});
  const auto chosen = [&](int first, int count) {
    std::vector<Wish> own(wishes.begin() + first, wishes.begin() + first + count);
    std::erase_if(own, [colour](const Wish& wish) { return wish.colour != colour; });
    std::ranges::stable_sort(own, {}, &Wish::key);
    std::vector<Member> members(own.size());
    std::ranges::transform(own, members.begin(), &Wish::member);
    return listed(members);
  };
  if (!colour) return std::nullopt;
  if (!parent.is_inter()) return Communicator(parent.messenger(), chosen(0, parent.size()));

  const int locals = parent.local_group().size();
  Communicator::Members remote = chosen(parent.local_comes_first() ? locals : 0, parent.size());
  if (remote.group.size() == 0) return std::nullopt;
  return Communicator(parent.messenger(),
                      chosen(parent.local_comes_first() ? 0 : parent.size(), locals),
                      std::move(remote));
}

void introduce(Team& parent, Communicator& successor) {
  const Team::Internal internal(parent.whole());
  allgather(parent.whole(), std::nullopt, successor.context_blocks());
}

Communicator join(Team& local, int leader, const std::optional<Bridge>& bridge) {
  const Team::Internal internal(local);
  const std::vector<Member> own = from_every_rank(local, new_member(local));
  const auto fetch = [&](const Buffer& sent, const Buffer& received) {
    if (bridge) {
      Messenger& messenger = local.messenger();
      Send send = bridge->comm.send(sent, bridge->leader, bridge->tag, Traffic::joining);
      messenger.start(send);
      carry_out(messenger,
                bridge->comm.receive(received, bridge->leader, bridge->tag, Traffic::joining));
      messenger.wait_until([&send] { return send.done; });
    }
    broadcast(local, received, leader);
  };
  const std::size_t count = own.size();
  std::size_t their_count = 0;
  fetch({&count, sizeof count}, {&their_count, sizeof count});
  std::vector<Member> theirs(their_count);
  fetch({own.data(), count * sizeof(Member)}, {theirs.data(), their_count * sizeof(Member)});
  if (listed(theirs).group.also_in(local.group()).size() != 0) {
    fail(ErrorClass::argument, "the two groups of an intercommunicator must not overlap");
  }
  return {local.messenger(), listed(own), listed(theirs)};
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
  return Communicator(messenger, {group, std::move(contexts)});
}

}  // namespace pms
