#include "io/shared_pointer.hpp"

#include <algorithm>
#include <atomic>

#include "collective/team_memory.hpp"

namespace pms {
namespace {

using Counter = std::atomic<std::int64_t>;

}  // namespace

SharedPointer::SharedPointer(Team& team, std::int64_t position,
                             const std::function<FileServer&()>& server)
    : team_(team),
      memory_(map_on_every_rank(team, sizeof(Counter))),
      server_(memory_ ? nullptr : &server()),
      origin_(position) {}

std::int64_t SharedPointer::advance(std::int64_t steps) {
  const std::int64_t before =
      memory_ ? memory_->at<Counter>(0)->fetch_add(steps) : server_->fetch_add(steps);
  raised_to_ = std::max(raised_to_, before + steps);
  return origin_ + before;
}

std::int64_t SharedPointer::settle() { return origin_ - least<1>(team_, {-raised_to_})[0]; }

}  // namespace pms
