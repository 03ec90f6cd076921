// The collectives in which every rank has a block for every other.
#include "collective/across.hpp"
#include "collective/distribution.hpp"

namespace pms {
namespace {

// A few ranks that share cores trade more than this in rounds, so that it passes through the cache.
constexpr std::size_t cached_bytes = 1024 * 1024UL;
constexpr int most_in_rounds = 8;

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

void alltoall(Team& team, Blocks sent, Blocks received) {
  if (team.is_inter())
    return across::exchange(
        team, Collective::alltoall, [sent](int to) { return sent[to]; }, received);
  Schedule& schedule = team.begin(Collective::alltoall);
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
  Schedule& schedule = team.begin(Collective::alltoall);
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
  Schedule& schedule = team.begin(Collective::alltoall);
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
