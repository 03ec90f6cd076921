#include "collective/levels.hpp"

#include <map>
#include <numeric>

namespace pms {

std::vector<Node> Level::nodes() const {
  std::vector<Node> nodes(size());
  for (int number = 0; number < size(); ++number) nodes[number] = comm_.node_of(ranks_[number]);
  return nodes;
}

const Butterfly& Level::butterfly() {
  if (butterfly_) return *butterfly_;
  if (situation()[Fact::one_host] != 0) return butterfly_.emplace(size());
  return butterfly_.emplace(comm_.messenger().job().mesh(), nodes());
}

const Tree& Level::tree(int root, Algorithm shape) {
  const std::tuple wanted(root, shape, Choice::edition);
  if (std::exchange(tree_is_for_, wanted) == wanted) return tree_;
  if (shape == Algorithm::automatic) shape = collective_choices().tree_shape(situation());
  if (shape == Algorithm::routes)
    return tree_ = Tree::along_routes(own_, comm_.messenger().job().mesh(), nodes(), root);
  return tree_ = (shape == Algorithm::flat ? Tree::flat : Tree::binomial)(own_, size(), root);
}

std::unique_ptr<Levels> Levels::of(const Communicator& comm) {
  const Messenger& messenger = comm.messenger();
  std::vector<int> host_of, all(comm.size()), here, leaders;
  std::iota(all.begin(), all.end(), 0);
  std::map<int, int> numbers;
  for (const int rank : all) {
    const auto [known, is_new] =
        numbers.try_emplace(messenger.host_of(comm.group()[rank]), leaders.size());
    if (is_new) leaders.push_back(rank);
    host_of.push_back(known->second);
  }
  const int own_host = host_of[comm.rank()];
  std::ranges::copy_if(all, std::back_inserter(here),
                       [&](int rank) { return host_of[rank] == own_host; });
  const auto own = static_cast<int>(std::ranges::find(here, comm.rank()) - here.begin());

  // Other hosts may not be crowded as this one is, and all must choose alike.
  const Situation near =
      Situation().with(Fact::one_host).with(Fact::crowded, messenger.job().plan().crowded);
  const Situation far = Situation().with(Fact::connects, messenger.capabilities().connects_pairs);
  const Situation whole =
      leaders.size() == 1 ? near : far.with(Fact::mixed_hosts, leaders.size() < all.size());
  return std::make_unique<Levels>(Levels{std::move(host_of),
                                         {comm, std::move(all), comm.rank(), whole},
                                         {comm, std::move(here), own, near},
                                         {comm, std::move(leaders), own_host, far}});
}

Tree Levels::tree_on_host(int leader) {
  return host.tree(host.number_of(leader)).renumbered([this](int number) { return host[number]; });
}

Tree Levels::tree_of_leaders(int root) {
  return leaders.tree(host_of[root]).renumbered([&](int number) { return leader(number, root); });
}

Tree Levels::tree(int root) {
  Tree near = tree_on_host(leader(leaders.own(), root));
  if (near.parent) return near;
  Tree both = tree_of_leaders(root);
  both.children.insert(both.children.end(), near.children.begin(), near.children.end());
  return both;
}

}  // namespace pms
