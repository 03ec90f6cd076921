// The collectives in which every rank has a block for every other.
#include "collective/distribution.hpp"
#include "collective/inter.hpp"

namespace pms {
namespace {

// The one whose number adds up with this rank's to that of the round.
int partner_in(int round, const Team& team) {
  return (round - team.rank() + team.size()) % team.size();
}

// Rank r sends to r + 1 first, then to r + 2, and so on, so that the ranks do not all begin with
// the same target.
void exchange_with_all(Team& team, Algorithm algorithm, Blocks sent, Blocks received) {
  Schedule& schedule = team.begin(Collective::alltoall);
  const int size = team.size();
  const auto receive_from = [&](int from) {
    if (received[from].bytes() != 0) schedule.receive(received[from], from);
  };
  const auto send_to = [&](int to, int receivers) {
    if (sent[to].bytes() != 0) schedule.send(sent[to], to, receivers);
  };
  if (algorithm == Algorithm::rounds) {
    for (int round = 0; round < size; ++round) {
      const int partner = partner_in(round, team);
      if (partner == team.rank()) continue;
      receive_from(partner);
      send_to(partner, 1);
      schedule.wait();
    }
  } else {
    for (int distance = 1; distance < size; ++distance)
      receive_from((team.rank() - distance + size) % size);
    for (int distance = 1; distance < size; ++distance)
      send_to((team.rank() + distance) % size, size - 1);
  }
  schedule.copy(sent[team.rank()], received[team.rank()]);
  schedule.run();
}

}  // namespace

// The ranks may choose differently, since each algorithm for it has the same messages.
void alltoall(Team& team, Blocks sent, Blocks received) {
  if (team.is_inter())
    return inter::exchange(
        team, Collective::alltoall, [sent](int to) { return sent[to]; }, received);
  exchange_with_all(team, team.choose(Collective::alltoall, {sent.front().bytes()}), sent,
                    received);
}

// In Bruck's algorithm, a rank lays its blocks out in a row, so that the block at place p is for
// the rank that is p further on. There is a round for each bit of p. In the round for bit b, all
// blocks whose place has that bit move b ranks on, and keep their place. At the end, place p holds
// the block from the rank that is p further back.
void alltoall_even(Team& team, Blocks sent, Blocks received) {
  if (team.is_inter()) return alltoall(team, sent, received);
  // Long blocks go there first too, so that ranks which disagree on the count find out.
  ShmExchange* shm = team.chooses_arena(Collective::alltoall) ? team.shm_exchange() : nullptr;
  if (shm != nullptr && shm->alltoall(sent, received)) return;
  const int size = team.size();
  const std::size_t bytes = sent.front().bytes();
  const Algorithm algorithm =
      team.choose(Collective::alltoall, Situation{bytes}.with(Fact::array, bytes != 0));
  if (algorithm != Algorithm::bruck) return exchange_with_all(team, algorithm, sent, received);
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

// Programs ask for this form to save memory, so it uses only one spare block. The ranks swap blocks
// in pairs.
void alltoall_in_place(Team& team, Blocks blocks) {
  Schedule& schedule = team.begin(Collective::alltoall);
  std::size_t longest = 0;
  for (const Buffer& block : blocks) longest = std::max(longest, block.bytes());
  const std::byte* spare = schedule.scratch(longest);
  for (int round = 0; round < team.size(); ++round) {
    const int partner = partner_in(round, team);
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
