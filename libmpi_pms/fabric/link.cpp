#include "fabric/link.hpp"

#include "fabric/card_link.hpp"
#include "fabric/shm_link.hpp"
#include "libpms/emulated_card.hpp"

namespace pms {

std::unique_ptr<Link> Link::open(const Job& job) {
  if (job.plan().link == LinkKind::emu) {
    return std::make_unique<CardLink>(job, std::make_unique<EmulatedCard>(job));
  }
  return std::make_unique<ShmLink>(job);
}

}  // namespace pms
