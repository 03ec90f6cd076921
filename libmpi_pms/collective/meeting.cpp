#include "collective/meeting.hpp"

#include "collective/butterfly.hpp"
#include "collective/schedule.hpp"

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
  ++round_;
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
}

// The store and the load in await() are the sequentially consistent pair that Doorbell asks for.
void Meeting::announce(Seat& filled, std::uint32_t its_stamp) const {
  filled.round = its_stamp;
  for (int member = 0; member < comm_.size(); ++member) shelf_.wake(comm_.group()[member]);
}

std::uint32_t Meeting::await(const Seat& awaited) const {
  comm_.messenger().wait_until([&] { return is_filled(awaited); },
                               {.ranks = comm_.group().members()});
  return awaited.round.load(std::memory_order_relaxed);
}

[[gnu::noinline]] void Meeting::read_all(const Reduction* reduction, void* result) {
  const std::uint32_t own = stamp(reduction);
  announce(seat(comm_.rank()), own);
  alignas(std::max_align_t) std::array<decltype(Seat::data), most_reading_all> terms;
  bool all_agree = true;
  for (int member = 0; member < comm_.size(); ++member) {
    all_agree &= await(seat(member)) == own;
    if (reduction != nullptr)
      copy_array(*reduction, seat(member).data.data(), terms[member].data());
  }
  if (!all_agree) fail_reduction();
  if (reduction == nullptr) return;
  Leaves(comm_.size()).combine_all([&](int left, int right) {
    reduction->apply(terms[left].data(), terms[right].data(), reduction->whole());
  });
  copy_array(*reduction, terms[comm_.size() - 1].data(), result);
}

void Meeting::count_arrivals(const Reduction* reduction, void* result) {
  const std::uint32_t own = stamp(reduction);
  // The arrival below releases it to the rank that concludes. A barrier leaves the seat alone.
  if (reduction != nullptr) seat(comm_.rank()).round.store(own, std::memory_order_relaxed);
  if (++board_.seat(mates_.first, comm_.size(), 0).core_arrivals == round_ * mates_.count) {
    if ((board_.arrivals += mates_.count) == round_ * comm_.size()) conclude(reduction);
    // Nobody else has a use for this core, and the other cores are about as far as it is.
    for (int spins = mates_.own_the_core ? most_spins : 0; spins > 0 && !is_filled(board_.result);
         --spins) {
      relax();
    }
  }
  if (await(board_.result) != own) fail_reduction();
  if (reduction != nullptr) copy_array(*reduction, board_.result.data.data(), result);
}

[[gnu::noinline]] void Meeting::conclude(const Reduction* reduction) {
  const std::uint32_t own = stamp(reduction);
  if (reduction == nullptr) return announce(board_.result, own);
  for (int member = 0; member < comm_.size(); ++member) __builtin_prefetch(&seat(member), 1);
  try {
    for (int member = 0; member < comm_.size(); ++member) {
      if (seat(member).round.load(std::memory_order_relaxed) != own) fail_reduction();
    }
    Leaves(comm_.size()).combine_all([&](int left, int right) {
      reduction->apply(seat(left).data.data(), seat(right).data.data(), reduction->whole());
    });
  } catch (...) {
    announce(board_.result, stamp(failed));
    throw;
  }
  copy_array(*reduction, seat(comm_.size() - 1).data.data(), board_.result.data.data());
  announce(board_.result, own);
}

}  // namespace pms
