#include "cluster/link_losses.hpp"

#include <algorithm>
#include <vector>

namespace pms {

// Links that fall silent together are seen to within this.
constexpr std::chrono::seconds one_moment{1};
constexpr std::chrono::seconds before_calling_a_host_dead{5};

void LinkLosses::update(const LinkStates& links, Clock::time_point now) {
  links_up_.clear();
  for (const auto& [id, link] : links.all()) {
    if (!link.is_up()) {
      losses_.try_emplace(id, Loss{link, now});
      continue;
    }
    losses_.erase(id);
    for (const int end : link.ends) ++links_up_[end];
  }
}

// A host that is switched off looks like one whose cables have all been pulled. But nobody pulls
// three cables in one moment, or a cable just as the management network fails.
bool LinkLosses::shows_death(int host, Wiring wiring, Clock::time_point now) const {
  if (wiring == Wiring::switched || links_up_.contains(host)) return false;
  std::vector<Loss> own;
  for (const auto& [id, loss] : losses_) {
    if (std::ranges::count(loss.link.ends, host) != 0) own.push_back(loss);
  }
  if (own.empty()) return false;
  const auto last = std::ranges::max(own, {}, &Loss::since).since;
  std::erase_if(own, [last](const Loss& loss) { return loss.since < last - one_moment; });
  const auto cables = std::ranges::count_if(own, &LinkState::is_cable, &Loss::link);
  const bool lost_management =
      wiring == Wiring::cables_and_management && std::ranges::any_of(own, [host](const Loss& loss) {
        return !loss.link.is_cable() && loss.link.id.number == host;
      });
  return cables >= (lost_management ? 1 : 3) && now - last > before_calling_a_host_dead;
}

}  // namespace pms
