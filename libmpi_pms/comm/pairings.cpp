#include "comm/pairings.hpp"

namespace pms {

std::uint64_t Pairings::add_receive() {
  receives_[receives_made_] = State::made;
  return receives_made_++;
}

void Pairings::on_offer(const Offer& offer) {
  while (offers_known_ <= offer.number) offers_.try_emplace(offers_known_++);
  offers_[offer.number] = offer;
  pair();
}

void Pairings::on_receive(std::uint64_t number, State state) {
  receives_[number] = state;
  pair();
}

void Pairings::pair() {
  auto offer = offers_.begin();
  auto receive = receives_.begin();
  while (offer != offers_.end() && receive != receives_.end()) {
    const State sent = offer->second.state, received = receive->second;
    if (sent == State::made || received == State::made) {
      ++offer;
      ++receive;
      continue;
    }
    const bool is_pair = sent == received;
    if (is_pair && sent == State::started) partners_[receive->first] = offer->second;
    if (is_pair || sent == State::withdrawn) offer = offers_.erase(offer);
    if (is_pair || received == State::withdrawn) receive = receives_.erase(receive);
  }
}

std::optional<Pairings::Offer> Pairings::take_partner(std::uint64_t number) {
  const auto partner = partners_.extract(number);
  return partner ? std::optional(partner.mapped()) : std::nullopt;
}

}  // namespace pms
