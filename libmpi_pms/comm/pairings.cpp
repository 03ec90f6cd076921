#include "comm/pairings.hpp"

#include <algorithm>

namespace pms {

std::uint64_t Pairings::add_receive() {
  receives_.push_back({receives_made_, State::made});
  return receives_made_++;
}

void Pairings::on_offer(const Offer& offer) {
  while (offers_known_ <= offer.number) offers_.push_back({.number = offers_known_++});
  *std::ranges::lower_bound(offers_, offer.number, {}, &Offer::number) = offer;
  pair();
}

void Pairings::on_receive(std::uint64_t number, State state) {
  std::ranges::lower_bound(receives_, number, {}, &Turn::number)->state = state;
  pair();
}

void Pairings::pair() {
  auto offer = offers_.begin();
  auto receive = receives_.begin();
  while (offer != offers_.end() && receive != receives_.end()) {
    if (offer->state == State::made || receive->state == State::made) {
      ++offer;
      ++receive;
      continue;
    }
    const bool is_pair = offer->state == receive->state;
    if (is_pair && offer->state == State::started) partners_[receive->number] = *offer;
    if (is_pair || offer->state == State::withdrawn) offer = offers_.erase(offer);
    if (is_pair || receive->state == State::withdrawn) receive = receives_.erase(receive);
  }
}

std::optional<Pairings::Offer> Pairings::take_partner(std::uint64_t number) {
  const auto partner = partners_.extract(number);
  return partner ? std::optional(partner.mapped()) : std::nullopt;
}

}  // namespace pms
