#include "collective/shm_reduction.hpp"

#include "collective/schedule.hpp"

namespace pms {
namespace {

void copy_array(const Reduction& reduction, const void* from, void* to) {
  copy(reduction.buffer(from), reduction.buffer(to));
}

}  // namespace

ShmReduction::ShmReduction(Arena arena, const Situation& team)
    : arena_(std::move(arena)),
      arrivals_(team[Fact::one_host] != 0 ? collective_choices().arrivals(team)
                                          : Algorithm::levels),
      group_size_(static_cast<int>(std::bit_floor(collective_choices().group_ranks()))),
      last_spins_(collective_choices().last_spins()),
      core_group_(arena_) {}

ShmReduction::CoreGroup::CoreGroup(const Arena& arena) : first(arena.rank()) {
  const Job& job = arena.messenger().job();
  const int core = job.core_of(job.rank());
  if (core == Place::no_one_core) {
    count = 1;
    own_the_core = false;
    return;
  }
  for (int member = arena.size() - 1; member >= 0; --member) {
    if (job.core_of(arena.members()[member]) != core) continue;
    first = member;
    ++count;
  }
  std::uint32_t tenants = 0;
  for (int number = 0; number < job.size(); ++number) {
    const WorldRank rank{number};
    tenants += job.core_of(rank) == core && job.host_of(rank) == job.host_of(job.rank());
  }
  own_the_core = tenants == count;
}

[[gnu::flatten, gnu::hot]] void ShmReduction::carry_out(Operation operation, const void* terms,
                                                        void* result) {
  arrive(operation, terms);
  linger();
  leave(operation, result);
}

ShmReduction::Operation ShmReduction::comparison() {
  const Kernel keep_if_equal = [](const void* left, const void* right, void* into,
                                  std::size_t /*count*/) {
    const auto number = *static_cast<const std::uint64_t*>(right);
    *static_cast<std::uint64_t*>(into) =
        number == *static_cast<const std::uint64_t*>(left) ? number : no_number;
  };
  static const auto& type = *new DatatypePtr(Datatype::basic(sizeof no_number, sizeof no_number));
  static const Reduction reduction{type.get(), 1, keep_if_equal};
  return {&reduction, comparing};
}

[[gnu::flatten]] bool ShmReduction::are_numbers_equal() {
  std::uint64_t number = 0;
  linger();
  leave(comparison(), &number);
  return number != no_number;
}

// A slot is written again two rounds later. Everyone has read it by then, or the round between
// could not have ended.
void ShmReduction::arrive(Operation operation, const void* terms) {
  ++round_;
  RankSlot& own = slot(arena_.rank());
  if (operation.reduction != nullptr) copy_array(*operation.reduction, terms, own.data.data());
  if (arrivals_ == Algorithm::read_all) return announce(own, stamp(operation.purpose));
  if (arrivals_ == Algorithm::groups) return climb(operation);
  if (arrivals_ == Algorithm::levels) {
    own.round = stamp(operation.purpose);
    return arena_.wake(arena_.members().first(1));
  }
  was_last_of_core_ = count_arrival(operation);
}

// If nobody else has a use for this core, it is worth keeping: the others are about as far as it
// is.
void ShmReduction::linger() const {
  if (was_last_of_core_ && core_group_.own_the_core)
    Waiter::spin_until([this] { return is_filled(arena_.header().result); }, last_spins_);
}

bool ShmReduction::is_complete() const {
  if (arrivals_ != Algorithm::read_all) return is_filled(arena_.header().result);
  for (int member = 0; member < arena_.size(); ++member) {
    if (!is_filled(slot(member))) return false;
  }
  return true;
}

void ShmReduction::leave(Operation operation, void* result) {
  if (arrivals_ == Algorithm::read_all) return sum_all(operation, result);
  if (await(arena_.header().result) != stamp(operation.purpose)) fail_reduction();
  if (operation.reduction != nullptr)
    copy_array(*operation.reduction, arena_.header().result.data.data(), result);
}

bool ShmReduction::take_terms(Operation operation, int member, const Buffer& into) const {
  if (await(slot(member)) != stamp(operation.purpose)) return false;
  copy(operation.reduction->buffer(slot(member).data.data()), into);
  return true;
}

void ShmReduction::give_result(Operation operation, const void* result, bool is_sound) const {
  RankSlot& shown = arena_.header().result;
  if (is_sound && operation.reduction != nullptr)
    copy_array(*operation.reduction, result, shown.data.data());
  announce(shown, stamp(is_sound ? operation.purpose : failed));
}

// The store and the load in await() are the sequentially consistent pair that Doorbell asks for.
void ShmReduction::announce(RankSlot& filled, std::uint32_t its_stamp) const {
  filled.round = its_stamp;
  arena_.wake(arena_.members());
}

std::uint32_t ShmReduction::await(const RankSlot& awaited) const {
  arena_.messenger().wait_until([&] { return is_filled(awaited); }, {.ranks = arena_.members()});
  return awaited.round.load(std::memory_order_relaxed);
}

[[gnu::noinline, gnu::flatten]] void ShmReduction::sum_all(Operation operation, void* result) {
  const Reduction* reduction = operation.reduction;
  alignas(std::max_align_t)
      std::array<decltype(RankSlot::data), CollectiveChoices::most_ranks_reading_all>
          terms;
  bool all_agree = true;
  for (int member = 0; member < arena_.size(); ++member) {
    all_agree &= await(slot(member)) == stamp(operation.purpose);
    if (reduction != nullptr)
      copy_array(*reduction, slot(member).data.data(), terms[member].data());
  }
  if (!all_agree) fail_reduction();
  if (reduction == nullptr) return;
  Leaves(arena_.size()).combine_all([&](int left, int right) {
    reduction->apply(terms[left].data(), terms[right].data(), reduction->whole());
  });
  copy_array(*reduction, terms[arena_.size() - 1].data(), result);
}

// True for the last rank of its core.
bool ShmReduction::count_arrival(Operation operation) {
  // The arrival below releases it to the rank that concludes. A barrier leaves the slot alone.
  if (operation.reduction != nullptr)
    slot(arena_.rank()).round.store(stamp(operation.purpose), std::memory_order_relaxed);
  if (++arena_.slot(core_group_.first, 0).group_arrivals != round_ * core_group_.count)
    return false;
  if ((arena_.header().arrivals += core_group_.count) == round_ * arena_.size())
    conclude(operation);
  return true;
}

[[gnu::noinline]] void ShmReduction::conclude(Operation operation) {
  if (operation.reduction == nullptr)
    return announce(arena_.header().result, stamp(operation.purpose));
  std::exception_ptr thrown;
  sum_block(operation, {0, Leaves(arena_.size()).count(), 1}, thrown);
  publish_sum(operation, thrown);
}

// The groups are blocks of the butterfly's leaves, so the order of the sum is the same as ever.
[[gnu::noinline]] void ShmReduction::climb(Operation operation) {
  slot(arena_.rank()).round.store(stamp(operation.purpose), std::memory_order_relaxed);
  const Leaves leaves(arena_.size());
  std::exception_ptr thrown;
  for (int level = 0, done = 1; done < leaves.count(); ++level, done *= group_size_) {
    const int count = std::min(done * group_size_, leaves.count());
    const int first = leaves.leaf_of(arena_.rank()) / count * count;
    const int expected =
        level == 0 ? leaves.first_rank(first + count) - leaves.first_rank(first) : count / done;
    // Groups with the same first leaf count in the slots that follow it.
    RankSlot& counting = arena_.slot(leaves.first_rank(first + level), 0);
    if (++counting.group_arrivals != round_ * expected) {
      if (thrown) std::rethrow_exception(thrown);
      return;
    }
    sum_block(operation, {first, count, done}, thrown);
  }
  publish_sum(operation, thrown);
}

void ShmReduction::sum_block(Operation operation, Leaves::Block block, std::exception_ptr& thrown) {
  const Leaves leaves(arena_.size());
  bool is_sound = true;
  leaves.combine_block(block, [&](int left, int right) {
    __builtin_prefetch(&slot(left));
    __builtin_prefetch(&slot(right), 1);
  });
  leaves.combine_block(block, [&](int left, int right) {
    for (const int member : {left, right})
      is_sound &= slot(member).round.load(std::memory_order_relaxed) == stamp(operation.purpose);
  });
  try {
    if (const Reduction* reduction = is_sound ? operation.reduction : nullptr) {
      leaves.combine_block(block, [&](int left, int right) {
        reduction->apply(slot(left).data.data(), slot(right).data.data(), reduction->whole());
      });
    }
  } catch (...) {
    is_sound = false;
    thrown = std::current_exception();
    if (!thrown) arena_.messenger().job().abort("an operator has not returned", 1);
  }
  if (!is_sound) slot(leaves.last_rank(block.first + block.count - 1)).round = stamp(failed);
}

void ShmReduction::publish_sum(Operation operation, const std::exception_ptr& thrown) {
  const RankSlot& sum = slot(arena_.size() - 1);
  give_result(operation, sum.data.data(),
              sum.round.load(std::memory_order_relaxed) != stamp(failed));
  if (thrown) std::rethrow_exception(thrown);
}

}  // namespace pms
