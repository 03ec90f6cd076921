#include "collective/distribution.hpp"

#include "collective/inter.hpp"

namespace pms {
namespace {

// A long broadcast goes down the tree in pieces of this size, so that the levels work at once.
constexpr std::size_t broadcast_piece = 128 * 1024UL;

// The blocks of all ranks, packed one after the other.
class Row {
 public:
  // An array of equal blocks.
  Row(std::byte* start, std::size_t bytes_each, int ranks)
      : ranks_(ranks), bytes_each_(bytes_each), start_(start) {}
  Row(Schedule& schedule, Blocks blocks)
      : ranks_(static_cast<int>(blocks.size())), blocks_(blocks), start_(blocks.front().start()) {
    std::size_t bytes = 0;
    for (const Buffer& block : blocks) {
      in_place_ = in_place_ && block.is_dense() &&
                  block.start() == displaced(start_, static_cast<std::ptrdiff_t>(bytes));
      bytes += block.bytes();
    }
    if (!in_place_) start_ = schedule.scratch(bytes);
  }

  // The blocks themselves are the row.
  bool in_place() const { return in_place_; }
  Buffer ranks(int first, int end) const {
    const std::size_t before = bytes_of(0, first);
    return {displaced(start_, static_cast<std::ptrdiff_t>(before)), bytes_of(first, end)};
  }
  Buffer whole() const { return ranks(0, ranks_); }

  void unpack(Schedule& schedule) const {
    if (in_place_) return;
    const std::byte* next = start_;
    for (const Buffer& block : blocks_) {
      schedule.copy({next, block.bytes()}, block);
      next += block.bytes();
    }
  }

 private:
  std::size_t bytes_of(int first, int end) const {
    if (blocks_.empty()) return (end - first) * bytes_each_;
    std::size_t bytes = 0;
    for (; first < end; ++first) bytes += blocks_[first].bytes();
    return bytes;
  }

  int ranks_;
  std::size_t bytes_each_ = 0;
  Blocks blocks_;
  std::byte* start_;
  bool in_place_ = true;
};

// Each level doubles the stretch of the row that a leaf holds.
void spread_by_butterfly(Team& team, Schedule& schedule, const Row& row) {
  const Butterfly& butterfly = team.butterfly();
  const int leaf = butterfly.leaf_of(team.rank());
  const int first = butterfly.first_rank(leaf);
  const int last = butterfly.last_rank(leaf);
  if (team.rank() != last) {
    schedule.send(row.ranks(first, last), last);
    schedule.wait();
    return schedule.receive(row.whole(), last);
  }
  if (first != last) schedule.receive(row.ranks(first, last), first);
  schedule.wait();
  for (int level = 0; level < butterfly.levels(); ++level) {
    const auto stretch_of = [&](int holder) {
      const int start = holder >> level << level;
      return row.ranks(butterfly.first_rank(start), butterfly.first_rank(start + (1 << level)));
    };
    const int partner = butterfly.partner(leaf, level);
    schedule.receive(stretch_of(partner), butterfly.last_rank(partner));
    schedule.send(stretch_of(leaf), butterfly.last_rank(partner));
    schedule.wait();
  }
  if (first != last) schedule.send(row.whole(), first);
}

void spread_through_rank_0(Team& team, Schedule& schedule, const Row& row) {
  const Tree& tree = team.tree(0);
  const auto subtree_of = [&](int rank) {
    return row.ranks(
        rank, rank % Tree::widest == 0 ? std::min(rank + Tree::widest, team.size()) : rank + 1);
  };
  for (const int child : tree.children) schedule.receive(subtree_of(child), child);
  schedule.wait();
  if (tree.parent) {
    schedule.send(subtree_of(team.rank()), *tree.parent);
    schedule.wait();
  }
  add_broadcast(schedule, tree, row.whole());
}

void spread(Team& team, Schedule& schedule, const Row& row) {
  (team.is_oversubscribed() ? spread_through_rank_0 : spread_by_butterfly)(team, schedule, row);
  schedule.wait();
}

}  // namespace

void barrier(Team& team) {
  if (ShmReduction* shm_reduction = team.shm_reduction()) return shm_reduction->barrier();
  if (team.is_inter()) return inter::barrier(team);
  Schedule& schedule = team.begin(Collective::barrier);
  if (team.defer_in_shared_memory(schedule)) return;
  if (const Butterfly& butterfly = team.butterfly();
      butterfly.count() == team.size() && !team.is_oversubscribed()) {
    for (int level = 0; level < butterfly.levels(); ++level) {
      schedule.receive({}, butterfly.partner(team.rank(), level));
      schedule.send({}, butterfly.partner(team.rank(), level));
      schedule.wait();
    }
  } else {
    const Tree& tree = team.tree(0);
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
  const bool staged = !buffer.is_dense() && buffer.bytes() >= broadcast_piece;
  const Buffer packed = staged ? Buffer(schedule.scratch(buffer.bytes()), buffer.bytes()) : buffer;
  if (staged && !tree.parent) schedule.copy(buffer, packed);
  const std::size_t step = tree.is_flat ? buffer.bytes() + 1 : broadcast_piece;
  for (std::size_t position = 0; position <= buffer.bytes(); position += step) {
    const Buffer piece =
        packed.is_dense() ? Buffer(displaced(packed.start(), static_cast<std::ptrdiff_t>(position)),
                                   std::min(step, buffer.bytes() - position))
                          : packed;
    if (tree.parent) schedule.receive(piece, *tree.parent);
    schedule.wait();
    for (const int child : tree.children) schedule.send(piece, child, tree.children.size());
  }
  if (staged && tree.parent) schedule.copy(packed, buffer);
}

void broadcast(Team& team, const Buffer& buffer, int root) {
  if (team.is_inter()) return inter::broadcast(team, buffer, root);
  if (ShmBroadcast* shm_broadcast = team.shm_broadcast()) {
    if (team.rank() == root) return shm_broadcast->post(buffer);
    return require_fit(team, shm_broadcast->read(buffer, root), root, buffer);
  }
  Schedule& schedule = team.begin(Collective::broadcast);
  add_broadcast(schedule, team.tree(root), buffer);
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
    if (own && own->bytes() > longest_burst) schedule.wait();
    if (own) schedule.copy(blocks[root], *own);
  }
  schedule.run();
}

void allgather(Team& team, const OwnBlock& own, Blocks blocks) {
  if (team.is_inter())
    return inter::exchange(
        team, Collective::allgather, [&own](int /*rank*/) { return *own; }, blocks);
  if (ShmExchange* shm = team.shm_exchange(); shm != nullptr && shm->allgather(own, blocks)) return;
  Schedule& schedule = team.begin(Collective::allgather);
  if (team.size() == 2) {
    const int other = 1 - team.rank();
    schedule.receive(blocks[other], other);
    schedule.send(own.value_or(blocks[team.rank()]), other);
    if (own) schedule.copy(*own, blocks[team.rank()]);
    return schedule.run();
  }
  const Row row(schedule, blocks);
  if (own || !row.in_place()) {
    schedule.copy(own.value_or(blocks[team.rank()]), row.ranks(team.rank(), team.rank() + 1));
  }
  spread(team, schedule, row);
  row.unpack(schedule);
  schedule.run();
}

void allgather_in_array(Team& team, void* array, std::size_t bytes_each) {
  Schedule& schedule = team.begin(Collective::allgather);
  spread(team, schedule, {static_cast<std::byte*>(array), bytes_each, team.size()});
  schedule.run();
}

}  // namespace pms
