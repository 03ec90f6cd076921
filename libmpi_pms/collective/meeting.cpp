#include "collective/meeting.hpp"

#include "collective/butterfly.hpp"

namespace pms {
namespace {

constexpr int most_spins = 512;

void copy_array(const Reduction& reduction, const void* from, void* to) {
  copy(reduction.buffer(from, reduction.whole()), reduction.buffer(to, reduction.whole()));
}

}  // namespace

Meeting::Meeting(const Communicator& comm, BoardShelf& shelf, Board& board)
    : comm_(comm),
      shelf_(shelf),
      board_(board),
      reads_all_(comm.size() <= most_reading_all && !comm.messenger().job().plan().crowded),
      mates_(comm) {}

Meeting::CoreMates::CoreMates(const Communicator& comm) : first(comm.rank()) {
  const Job& job = comm.messenger().job();
  const int core = job.core_of(job.rank());
  if (core == Place::no_one_core) {
    count = 1;
    own_the_core = false;
    return;
  }
  for (int member = comm.size() - 1; member >= 0; --member) {
    if (job.core_of(comm.group()[member]) != core) continue;
    first = member;
    ++count;
  }
  std::uint32_t tenants = 0;
  for (int rank = 0; rank < job.size(); ++rank) tenants += job.core_of(WorldRank{rank}) == core;
  own_the_core = tenants == count;
}

[[gnu::flatten]] void Meeting::allreduce(const Reduction& reduction, const void* terms,
                                         void* result) {
  copy_array(reduction, terms, seat(comm_.rank()).data.data());
  meet(&reduction, result);
}

// A seat is written again two rounds later. Everyone has read it by then, or the round between
// could not have ended.
[[gnu::flatten]] void Meeting::meet(const Reduction* reduction, void* result) {
  if (reads_all_) {
    read_all(reduction, result);
  } else {
    count_arrivals(reduction, result);
  }
  ++round_;
}

// The store and the load in await() are the sequentially consistent pair that Doorbell asks for.
void Meeting::announce(Seat& filled) const {
  filled.round = round_;
  for (int member = 0; member < comm_.size(); ++member) shelf_.wake(comm_.group()[member]);
}

void Meeting::await(const Seat& awaited) const {
  comm_.messenger().wait_until([&awaited, round = round_] { return awaited.round == round; });
}

[[gnu::noinline]] void Meeting::read_all(const Reduction* reduction, void* result) {
  announce(seat(comm_.rank()));
  alignas(std::max_align_t) std::array<decltype(Seat::data), most_reading_all> terms;
  for (int member = 0; member < comm_.size(); ++member) {
    await(seat(member));
    if (reduction != nullptr)
      copy_array(*reduction, seat(member).data.data(), terms[member].data());
  }
  if (reduction == nullptr) return;
  Leaves(comm_.size()).combine_all([&](int left, int right) {
    reduction->apply(terms[left].data(), terms[right].data(), reduction->whole());
  });
  copy_array(*reduction, terms[comm_.size() - 1].data(), result);
}

void Meeting::count_arrivals(const Reduction* reduction, void* result) {
  if (++board_.seat(mates_.first, comm_.size(), 0).core_arrivals == round_ * mates_.count) {
    if ((board_.arrivals += mates_.count) == round_ * comm_.size()) conclude(reduction);
    // Nobody else has a use for this core, and the other cores are about as far as it is.
    for (int spins = mates_.own_the_core ? most_spins : 0;
         spins > 0 && board_.result.round != round_; --spins) {
      relax();
    }
  }
  await(board_.result);
  if (reduction != nullptr) copy_array(*reduction, board_.result.data.data(), result);
}

[[gnu::noinline]] void Meeting::conclude(const Reduction* reduction) {
  if (reduction != nullptr) {
    for (int member = 0; member < comm_.size(); ++member) __builtin_prefetch(&seat(member), 1);
    Leaves(comm_.size()).combine_all([&](int left, int right) {
      reduction->apply(seat(left).data.data(), seat(right).data.data(), reduction->whole());
    });
    copy_array(*reduction, seat(comm_.size() - 1).data.data(), board_.result.data.data());
  }
  announce(board_.result);
}

}  // namespace pms
