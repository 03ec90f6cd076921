#include "window/active_target.hpp"

#include "base/error.hpp"

namespace pms::rma {

bool ActiveTarget::Epoch::is_over() const {
  return std::ranges::all_of(receives, &Receive::done) && std::ranges::all_of(sends, &Send::done);
}

void ActiveTarget::open(Epoch& epoch, std::vector<int> ranks, Tag awaited) {
  std::ranges::sort(ranks);
  epoch.is_open = true;
  epoch.ranks = std::move(ranks);
  epoch.sends.clear();
  epoch.receives.clear();
  for (const int rank : epoch.ranks) epoch.receives.push_back(message_from(comm_, rank, awaited));
  for (Receive& receive : epoch.receives) comm_.messenger().start(receive);
}

void ActiveTarget::notify(Epoch& epoch, Tag tag) {
  for (const int rank : epoch.ranks) epoch.sends.push_back(message_to(comm_, rank, tag));
  for (Send& send : epoch.sends) comm_.messenger().start(send);
}

void ActiveTarget::post(std::vector<int> origins) {
  if (is_posted())
    fail(ErrorClass::rma_sync, "the window is already posted; call MPI_Win_wait first");
  open(exposure_, std::move(origins), Tag::complete);
  notify(exposure_, Tag::post);
}

void ActiveTarget::start(std::vector<int> targets) { open(access_, std::move(targets), Tag::post); }

bool ActiveTarget::await_post(int target) const {
  const auto found = std::ranges::lower_bound(access_.ranks, target);
  if (found == access_.ranks.end() || *found != target) return false;
  const Receive& posted = access_.receives[found - access_.ranks.begin()];
  comm_.messenger().wait_until([&posted] { return posted.done; });
  return true;
}

void ActiveTarget::complete() {
  notify(access_, Tag::complete);
  comm_.messenger().wait_until([this] { return access_.is_over(); });
  access_.is_open = false;
}

bool ActiveTarget::end_exposure(bool waits) {
  if (!is_posted()) fail(ErrorClass::rma_sync, "this rank has not called MPI_Win_post");
  const auto is_over = [this] { return exposure_.is_over(); };
  if (waits) comm_.messenger().wait_until(is_over);
  exposure_.is_open = !comm_.messenger().poll(is_over);
  return !exposure_.is_open;
}

void ActiveTarget::abandon() {
  for (Epoch* epoch : {&access_, &exposure_}) {
    if (!epoch->is_open) continue;
    for (Receive& receive : epoch->receives) comm_.messenger().cancel(receive);
    for (Send& send : epoch->sends) {
      if (!send.done) comm_.messenger().cancel(send);
    }
    comm_.messenger().wait_until([epoch] { return epoch->is_over(); });
  }
}

}  // namespace pms::rma
