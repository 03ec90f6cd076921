#include "collective/distribution.hpp"

#include "collective/across.hpp"

namespace pms {
namespace {

// A long broadcast goes down the tree in pieces of this size, so that the levels work at once.
constexpr std::size_t broadcast_piece = 128 * 1024UL;
// A few ranks that share cores trade more than this in rounds, so that it passes through the cache.
constexpr std::size_t cached_bytes = 1024 * 1024UL;
constexpr int most_in_rounds = 8;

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

  // The blocks themselves are the row.
  bool in_place() const { return in_place_; }
  Buffer ranks(int first, int end) const {
    const std::size_t before = bytes_of(0, first);
    return {displaced(start_, static_cast<std::ptrdiff_t>(before)), bytes_of(first, end)};
  }
  Buffer whole() const { return ranks(0, static_cast<int>(blocks_.size())); }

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
    std::size_t bytes = 0;
    for (; first < end; ++first) bytes += blocks_[first].bytes();
    return bytes;
  }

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
  if (team.rank() != 0) {
    schedule.send(row.ranks(team.rank(), team.rank() + 1), 0);
  } else {
    for (int from = 1; from < team.size(); ++from)
      schedule.receive(row.ranks(from, from + 1), from);
  }
  schedule.wait();
  add_broadcast(schedule, team.tree(0), row.whole());
}

// Each rank starts with its own successor, so no rank is everyone's first target.
void exchange_with_all(const Team& team, Schedule& schedule, Blocks sent, Blocks received) {
  const int size = team.size();
  const auto receive_from = [&](int distance) {
    const int from = (team.rank() - distance + size) % size;
    if (received[from].bytes() != 0) schedule.receive(received[from], from);
  };
  const auto send_to = [&](int distance, int fan_out) {
    const int to = (team.rank() + distance) % size;
    if (sent[to].bytes() != 0) schedule.send(sent[to], to, fan_out);
  };
  if (team.takes_turns() && size <= most_in_rounds && sent.front().bytes() * size > cached_bytes) {
    for (int distance = 1; distance < size; ++distance) {
      receive_from(distance);
      send_to(distance, 1);
      schedule.wait();
    }
  } else {
    for (int distance = 1; distance < size; ++distance) receive_from(distance);
    for (int distance = 1; distance < size; ++distance) send_to(distance, size - 1);
  }
}

}  // namespace

void barrier(Team& team) {
  if (Meeting* meeting = team.meeting()) return meeting->barrier();
  if (team.is_inter()) return across::barrier(team);
  Schedule& schedule = team.begin();
  if (const Butterfly& butterfly = team.butterfly();
      butterfly.count() == team.size() && !team.takes_turns()) {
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
  if (team.is_inter()) return across::broadcast(team, buffer, root);
  Schedule& schedule = team.begin();
  add_broadcast(schedule, team.tree(root), buffer);
  schedule.run();
}

// Every byte has to cross the root's own links anyway, so there is nothing for a tree to save.
void gather(Team& team, const OwnBlock& own, Blocks blocks, int root) {
  Schedule& schedule = team.begin();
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
  Schedule& schedule = team.begin();
  if (!team.is_root(root)) {
    schedule.receive(own.value(), root);
  } else {
    for (int to = 0; to < team.size(); ++to) {
      if (to != root) schedule.send(blocks[to], to);
    }
    if (own) schedule.copy(blocks[root], *own);
  }
  schedule.run();
}

void allgather(Team& team, const OwnBlock& own, Blocks blocks) {
  if (team.is_inter())
    return across::exchange(
        team, [&own](int /*rank*/) { return *own; }, blocks);
  Schedule& schedule = team.begin();
  const Row row(schedule, blocks);
  if (own || !row.in_place()) {
    schedule.copy(own.value_or(blocks[team.rank()]), row.ranks(team.rank(), team.rank() + 1));
  }
  (team.takes_turns() ? spread_through_rank_0 : spread_by_butterfly)(team, schedule, row);
  schedule.wait();
  row.unpack(schedule);
  schedule.run();
}

void alltoall(Team& team, Blocks sent, Blocks received) {
  if (team.is_inter())
    return across::exchange(
        team, [sent](int to) { return sent[to]; }, received);
  Schedule& schedule = team.begin();
  exchange_with_all(team, schedule, sent, received);
  schedule.copy(sent[team.rank()], received[team.rank()]);
  schedule.run();
}

// Between hosts, short blocks travel together in log N rounds (Bruck's algorithm), so that a rank
// needs few connections. Place p of the row holds a block with p ranks to go, and moves in the
// rounds of p's bits.
void alltoall_even(Team& team, Blocks sent, Blocks received) {
  const int size = team.size();
  const std::size_t bytes = sent.front().bytes();
  if (team.messenger().job().plan().link != LinkKind::tcp || size < 16 || bytes > 256 ||
      bytes == 0 || team.is_inter()) {
    return alltoall(team, sent, received);
  }
  Schedule& schedule = team.begin();
  std::byte* row = schedule.scratch(size * bytes);
  std::byte* leaving = schedule.scratch(size * bytes);
  std::byte* coming = schedule.scratch(size * bytes);
  const auto at = [bytes](const std::byte* array, int place) {
    return Buffer(array + place * bytes, bytes);
  };
  for (int place = 0; place < size; ++place)
    schedule.copy(sent[(team.rank() + place) % size], at(row, place));
  for (int bit = 1; bit < size; bit *= 2) {
    int count = 0;
    for (int place = bit; place < size; place = (place + 1) | bit)
      schedule.copy(at(row, place), at(leaving, count++));
    schedule.receive({coming, count * bytes}, (team.rank() - bit + size) % size);
    schedule.send({leaving, count * bytes}, (team.rank() + bit) % size);
    schedule.wait();
    count = 0;
    for (int place = bit; place < size; place = (place + 1) | bit)
      schedule.copy(at(coming, count++), at(row, place));
  }
  for (int place = 0; place < size; ++place)
    schedule.copy(at(row, place), received[(team.rank() - place + size) % size]);
  schedule.run();
}

// Programs ask for this form to save memory, so the ranks swap in pairs through one spare block. In
// round r, ranks whose numbers add up to r meet.
void alltoall_in_place(Team& team, Blocks blocks) {
  Schedule& schedule = team.begin();
  std::size_t longest = 0;
  for (const Buffer& block : blocks) longest = std::max(longest, block.bytes());
  const std::byte* spare = schedule.scratch(longest);
  for (int round = 0; round < team.size(); ++round) {
    const int partner = (round - team.rank() + team.size()) % team.size();
    const Buffer leaving(spare, blocks[partner].bytes());
    if (partner == team.rank() || leaving.bytes() == 0) continue;
    schedule.copy(blocks[partner], leaving);
    schedule.receive(blocks[partner], partner);
    schedule.send(leaving, partner);
    schedule.wait();
  }
  schedule.run();
}

}  // namespace pms
