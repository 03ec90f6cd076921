#include "collective/distribution.hpp"

#include <numeric>

#include "choices/messages.hpp"
#include "collective/inter.hpp"

namespace pms {
namespace {

// The blocks of all ranks, packed one after the other.
class Row {
 public:
  Row(Schedule& schedule, Blocks blocks) : blocks_(blocks), start_(blocks.front().start()) {
    std::size_t bytes = 0;
    for (const Buffer& block : blocks) {
      in_place_ = in_place_ && block.is_dense() &&
                  block.start() == displaced(start_, static_cast<std::ptrdiff_t>(bytes));
      bytes += block.bytes();
    }
    if (!in_place_) start_ = schedule.scratch(bytes);
  }

  // Puts this rank's block in its place, unless it is there.
  void pack(Schedule& schedule, const OwnBlock& own, int place) const {
    if (own || !in_place_) schedule.copy(own.value_or(blocks_[place]), ranks(place, place + 1));
  }
  Buffer ranks(int first, int end) const {
    const std::size_t before = bytes_of(0, first);
    return {displaced(start_, static_cast<std::ptrdiff_t>(before)), bytes_of(first, end)};
  }
  Buffer whole() const { return ranks(0, static_cast<int>(blocks_.size())); }

  void unpack(Schedule& schedule) const {
    schedule.wait();
    if (in_place_) return;
    const std::byte* next = start_;
    for (const Buffer& block : blocks_) {
      schedule.copy({next, block.bytes()}, block);
      next += block.bytes();
    }
  }

 private:
  std::size_t bytes_of(int first, int end) const {
    std::size_t bytes = 0;
    for (; first < end; ++first) bytes += blocks_[first].bytes();
    return bytes;
  }

  Blocks blocks_;
  std::byte* start_;
  bool in_place_ = true;  // The blocks themselves are the row.
};

void add_gather_through_root(Team& team, Schedule& schedule, const Row& row) {
  const Tree& tree = team.levels().all.tree(0, Algorithm::flat);
  const auto widest = static_cast<int>(collective_choices().widest_tree());
  const auto subtree_of = [&](int rank) {
    return row.ranks(rank, rank % widest == 0 ? std::min(rank + widest, team.size()) : rank + 1);
  };
  for (const int child : tree.children) schedule.receive(subtree_of(child), child);
  schedule.wait();
  if (tree.parent) {
    schedule.send(subtree_of(team.rank()), *tree.parent);
    schedule.wait();
  }
  add_broadcast(schedule, tree, row.whole());
}

// The row has the blocks host by host.
void add_gather_by_levels(Levels& levels, Schedule& schedule, const OwnBlock& own, Blocks blocks) {
  std::vector<int> starts(levels.leaders.size() + 1);
  for (const int host : levels.host_of) ++starts[host + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Buffer> sorted(blocks.size());
  std::vector<int> next = starts;
  for (std::size_t rank = 0; rank < blocks.size(); ++rank)
    sorted[next[levels.host_of[rank]]++] = blocks[rank];

  const Row row(schedule, sorted);
  const Level& host = levels.host;
  const int first = starts[levels.leaders.own()];
  const auto block_of = [&](int member) { return row.ranks(first + member, first + member + 1); };
  row.pack(schedule, own, first + host.own());
  if (host.own() != 0) {
    schedule.send(block_of(host.own()), host[0]);
  } else {
    for (int member = 1; member < host.size(); ++member)
      schedule.receive(block_of(member), host[member]);
    add_doubling_gather(levels.leaders, schedule,
                        [&](int from, int end) { return row.ranks(starts[from], starts[end]); });
  }
  schedule.wait();
  add_broadcast(schedule, levels.tree_on_host(host[0]), row.whole());
  row.unpack(schedule);
}

void broadcast_by_levels(Team& team, const Buffer& buffer, int root) {
  Levels& levels = team.levels();
  Schedule& schedule = team.begin(Collective::broadcast);
  ShmBroadcast* ring = team.meets_leader_in_arena() ? team.shm_broadcast() : nullptr;
  if (ring == nullptr) {
    add_broadcast(schedule, levels.tree(root), buffer);
    return schedule.run();
  }
  if (const int leader = levels.leader(levels.leaders.own(), root); leader != team.rank())
    return require_fit(ring->read(buffer, levels.host.number_of(leader)), root, buffer);
  add_broadcast(schedule, levels.tree_of_leaders(root), buffer);
  schedule.run_and([&](bool /*is_sound*/) { ring->post(buffer); });
}

}  // namespace

// Each step doubles the stretch that a leaf holds.
void add_doubling_gather(Level& level, Schedule& schedule,
                         const std::function<Buffer(int first, int end)>& stretch) {
  const Butterfly& butterfly = level.butterfly();
  const int leaf = butterfly.leaf_of(level.own());
  const int first = butterfly.first_rank(leaf), last = butterfly.last_rank(leaf);
  schedule.wait();
  if (level.own() != last) {
    schedule.send(stretch(first, last), level[last]);
    schedule.wait();
    return schedule.receive(stretch(0, level.size()), level[last]);
  }
  if (first != last) schedule.receive(stretch(first, last), level[first]);
  schedule.wait();
  for (int step = 0; step < butterfly.levels(); ++step) {
    const auto stretch_of = [&](int holder) {
      const int start = holder >> step << step;
      return stretch(butterfly.first_rank(start), butterfly.first_rank(start + (1 << step)));
    };
    const int partner = butterfly.partner(leaf, step);
    schedule.receive(stretch_of(partner), level[butterfly.last_rank(partner)]);
    schedule.send(stretch_of(leaf), level[butterfly.last_rank(partner)]);
    schedule.wait();
  }
  if (first != last) schedule.send(stretch(0, level.size()), level[first]);
}

[[gnu::hot]] void barrier(Team& team) {
  if (team.is_inter()) return inter::barrier(team);
  Algorithm algorithm = team.choose(Collective::barrier, Situation().with(Fact::arena));
  if (algorithm == Algorithm::shared) {
    if (team.meet_in_arena(ShmReduction::Operation::barrier(), nullptr, nullptr)) return;
    algorithm = team.choose(Collective::barrier, {});
  }
  if (algorithm == Algorithm::levels) return barrier_by_levels(team);
  Schedule& schedule = team.begin(Collective::barrier);
  if (algorithm == Algorithm::doubling) {
    add_doubling_gather(team.levels().all, schedule,
                        [](int /*first*/, int /*end*/) { return Buffer(); });
  } else {
    const Tree& tree = team.levels().all.tree(0);
    for (const int child : tree.children) schedule.receive({}, child);
    schedule.wait();
    if (tree.parent) schedule.send({}, *tree.parent);
    add_broadcast(schedule, tree, {});
  }
  schedule.run();
}

// The last piece is always short, even if that makes it empty. A rank that expects less than the
// root sends then finds one that does not fit, instead of succeeding with part of the data.
void add_broadcast(Schedule& schedule, const Tree& tree, const Buffer& buffer) {
  const std::size_t longest = collective_choices().tree_piece();
  const bool staged = !buffer.is_dense() && buffer.bytes() >= longest;
  const Buffer packed = staged ? Buffer(schedule.scratch(buffer.bytes()), buffer.bytes()) : buffer;
  if (staged && !tree.parent) schedule.copy(buffer, packed);
  const std::size_t step = tree.is_flat ? buffer.bytes() + 1 : longest;
  for (std::size_t position = 0; position <= buffer.bytes(); position += step) {
    const Buffer piece =
        packed.is_dense() ? Buffer(displaced(packed.start(), static_cast<std::ptrdiff_t>(position)),
                                   std::min(step, buffer.bytes() - position))
                          : packed;
    if (tree.parent) schedule.receive(piece, *tree.parent);
    schedule.wait();
    for (const int child : tree.children)
      schedule.send(piece, child, static_cast<int>(tree.children.size()));
  }
  if (staged && tree.parent) schedule.copy(packed, buffer);
}

void broadcast(Team& team, const Buffer& buffer, int root) {
  if (team.is_inter()) return inter::broadcast(team, buffer, root);
  if (ShmBroadcast* ring =
          team.chooses_arena(Collective::broadcast) ? team.shm_broadcast() : nullptr) {
    if (team.rank() == root) return ring->post(buffer);
    return require_fit(ring->read(buffer, root), root, buffer);
  }
  if (team.choose(Collective::broadcast, {}) == Algorithm::levels)
    return broadcast_by_levels(team, buffer, root);
  Schedule& schedule = team.begin(Collective::broadcast);
  add_broadcast(schedule, team.levels().all.tree(root), buffer);
  schedule.run();
}

// Every byte has to cross the root's own links anyway, so there is nothing for a tree to save.
void gather(Team& team, const OwnBlock& own, Blocks blocks, int root) {
  Schedule& schedule = team.begin(Collective::gather);
  if (!team.is_root(root)) {
    schedule.send(own.value(), root);
  } else {
    for (int from = 0; from < team.size(); ++from) {
      if (from != root) schedule.receive(blocks[from], from);
    }
    if (own) schedule.copy(*own, blocks[root]);
  }
  schedule.run();
}

void scatter(Team& team, const OwnBlock& own, Blocks blocks, int root) {
  Schedule& schedule = team.begin(Collective::scatter);
  if (!team.is_root(root)) {
    schedule.receive(own.value(), root);
  } else {
    for (int to = 0; to < team.size(); ++to) {
      if (to != root) schedule.send(blocks[to], to, team.size() - 1);
    }
    // A rendezvous would stand still during the copy.
    if (own && own->bytes() > message_choices().eager_limit()) schedule.wait();
    if (own) schedule.copy(blocks[root], *own);
  }
  schedule.run();
}

void allgather(Team& team, const OwnBlock& own, Blocks blocks) {
  if (team.is_inter())
    return inter::exchange(
        team, Collective::allgather, [&own](int /*rank*/) { return *own; }, blocks);
  ShmExchange* shm = team.chooses_arena(Collective::allgather) ? team.shm_exchange() : nullptr;
  if (shm != nullptr && shm->allgather(own, blocks)) return;
  std::size_t bytes = 0;
  for (const Buffer& block : blocks) bytes += block.bytes();
  const Algorithm algorithm = team.choose(Collective::allgather, {bytes / blocks.size()});
  Schedule& schedule = team.begin(Collective::allgather);
  if (algorithm == Algorithm::direct) {
    if (const int other = 1 - team.rank(); other < team.size()) {
      schedule.receive(blocks[other], other);
      schedule.send(own.value_or(blocks[team.rank()]), other);
    }
    if (own) schedule.copy(*own, blocks[team.rank()]);
  } else if (algorithm == Algorithm::levels) {
    add_gather_by_levels(team.levels(), schedule, own, blocks);
  } else {
    const Row row(schedule, blocks);
    row.pack(schedule, own, team.rank());
    if (algorithm == Algorithm::through_root) {
      add_gather_through_root(team, schedule, row);
    } else {
      add_doubling_gather(team.levels().all, schedule,
                          [&row](int first, int end) { return row.ranks(first, end); });
    }
    row.unpack(schedule);
  }
  schedule.run();
}

}  // namespace pms
