#include "io/shared_pointer.hpp"

#include "io/outcome.hpp"

namespace pms {

SharedPointer::SharedPointer(Team& team, const Storage& file, std::uint64_t token,
                             std::int64_t position)
    : team_(team), counter_(counter_in_memory(team)), origin_(position) {
  if (!counter_) counter_ = counter_in_locks(team, token, file);
  if (!counter_) counter_ = counter_at_rank_0(team);
}

std::int64_t SharedPointer::advance(std::int64_t steps) {
  const std::int64_t before = counter_->fetch_add(steps);
  raised_to_ = std::max(raised_to_, before + steps);
  return origin_ + before;
}

std::int64_t SharedPointer::settle() { return origin_ - least<1>(team_, {-raised_to_})[0]; }

}  // namespace pms
