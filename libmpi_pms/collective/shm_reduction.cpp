#include "collective/shm_reduction.hpp"

#include "collective/butterfly.hpp"
#include "collective/schedule.hpp"

namespace pms {
namespace {

constexpr int most_spins = 512;

void copy_array(const Reduction& reduction, const void* from, void* to) {
  copy(reduction.buffer(from, reduction.whole()), reduction.buffer(to, reduction.whole()));
}

}  // namespace

ShmReduction::ShmReduction(const Communicator& comm, SegmentPool& pool, CollectiveSegment& segment)
    : comm_(comm),
      pool_(pool),
      segment_(segment),
      reads_all_(comm.size() <= most_reading_all && !comm.messenger().job().plan().crowded),
      core_group_(comm) {}

ShmReduction::CoreGroup::CoreGroup(const Communicator& comm) : first(comm.rank()) {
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

[[gnu::flatten]] void ShmReduction::allreduce(const Reduction& reduction, const void* terms,
                                              void* result) {
  ++round_;
  copy_array(reduction, terms, slot(comm_.rank()).data.data());
  reduce_and_wait(&reduction, result);
}

// A slot is written again two rounds later. Everyone has read it by then, or the round between
// could not have ended.
[[gnu::flatten]] void ShmReduction::reduce_and_wait(const Reduction* reduction, void* result) {
  if (reads_all_) return read_all(reduction, result);
  const std::uint32_t own = stamp(reduction);
  // Nobody else has a use for this core, and the other cores are about as far as it is.
  for (int spins = count_arrival(reduction, own) && core_group_.own_the_core ? most_spins : 0;
       spins > 0 && !is_filled(segment_.result); --spins) {
    relax();
  }
  take_result(reduction, own, result);
}

bool ShmReduction::is_complete() const {
  if (!reads_all_) return is_filled(segment_.result);
  for (int member = 0; member < comm_.size(); ++member) {
    if (!is_filled(slot(member))) return false;
  }
  return true;
}

bool ShmReduction::Deferred::progress() {
  const Reduction* reduction = reduction_ ? &*reduction_ : nullptr;
  const bool arrives = !std::exchange(has_arrived_, true);
  if (arrives) ++owner_.round_;
  const std::uint32_t own = owner_.stamp(reduction);
  if (arrives) {
    RankSlot& slot = owner_.slot(owner_.comm_.rank());
    if (reduction != nullptr) copy_array(*reduction, terms_, slot.data.data());
    owner_.reads_all_ ? owner_.announce(slot, own) : void(owner_.count_arrival(reduction, own));
  }
  if (!owner_.is_complete()) return false;
  owner_.reads_all_ ? owner_.sum_all(reduction, own, result_)
                    : owner_.take_result(reduction, own, result_);
  return true;
}

// The store and the load in await() are the sequentially consistent pair that Doorbell asks for.
void ShmReduction::announce(RankSlot& filled, std::uint32_t its_stamp) const {
  filled.round = its_stamp;
  for (int member = 0; member < comm_.size(); ++member) pool_.wake(comm_.group()[member]);
}

std::uint32_t ShmReduction::await(const RankSlot& awaited) const {
  comm_.messenger().wait_until([&] { return is_filled(awaited); },
                               {.ranks = comm_.group().members()});
  return awaited.round.load(std::memory_order_relaxed);
}

[[gnu::noinline, gnu::flatten]] void ShmReduction::read_all(const Reduction* reduction,
                                                            void* result) {
  const std::uint32_t own = stamp(reduction);
  announce(slot(comm_.rank()), own);
  sum_all(reduction, own, result);
}

void ShmReduction::sum_all(const Reduction* reduction, std::uint32_t own, void* result) {
  alignas(std::max_align_t) std::array<decltype(RankSlot::data), most_reading_all> terms;
  bool all_agree = true;
  for (int member = 0; member < comm_.size(); ++member) {
    all_agree &= await(slot(member)) == own;
    if (reduction != nullptr)
      copy_array(*reduction, slot(member).data.data(), terms[member].data());
  }
  if (!all_agree) fail_reduction();
  if (reduction == nullptr) return;
  Leaves(comm_.size()).combine_all([&](int left, int right) {
    reduction->apply(terms[left].data(), terms[right].data(), reduction->whole());
  });
  copy_array(*reduction, terms[comm_.size() - 1].data(), result);
}

bool ShmReduction::count_arrival(const Reduction* reduction, std::uint32_t own) {
  // The arrival below releases it to the rank that concludes. A barrier leaves the slot alone.
  if (reduction != nullptr) slot(comm_.rank()).round.store(own, std::memory_order_relaxed);
  if (++segment_.slot(core_group_.first, comm_.size(), 0).core_arrivals !=
      round_ * core_group_.count)
    return false;
  if ((segment_.arrivals += core_group_.count) == round_ * comm_.size()) conclude(reduction, own);
  return true;
}

void ShmReduction::take_result(const Reduction* reduction, std::uint32_t own, void* result) {
  if (await(segment_.result) != own) fail_reduction();
  if (reduction != nullptr) copy_array(*reduction, segment_.result.data.data(), result);
}

[[gnu::noinline]] void ShmReduction::conclude(const Reduction* reduction, std::uint32_t own) {
  if (reduction == nullptr) return announce(segment_.result, own);
  for (int member = 0; member < comm_.size(); ++member) __builtin_prefetch(&slot(member), 1);
  try {
    for (int member = 0; member < comm_.size(); ++member) {
      if (slot(member).round.load(std::memory_order_relaxed) != own) fail_reduction();
    }
    Leaves(comm_.size()).combine_all([&](int left, int right) {
      reduction->apply(slot(left).data.data(), slot(right).data.data(), reduction->whole());
    });
  } catch (...) {
    announce(segment_.result, stamp(failed));
    throw;
  }
  copy_array(*reduction, slot(comm_.size() - 1).data.data(), segment_.result.data.data());
  announce(segment_.result, own);
}

}  // namespace pms
