#include "message/sleepers.hpp"

#include "base/error.hpp"
#include "message/global_lock.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto short_sleep = 100us;
constexpr int most_disturbances = 4;
constexpr std::chrono::microseconds time_off_the_doorbell = 500us;

// A wait whose request another thread has freed ends with an error of its own.
bool is_over(const std::function<bool()>& done) {
  try {
    return done();
  } catch (const Error&) {
    return true;
  }
}

}  // namespace

void Sleepers::sleep_unless(const std::function<bool()>& done, std::chrono::microseconds limit,
                            int& disturbances) {
  Doorbell own;
  const bool listens = disturbances < most_disturbances || !GlobalLock::is_shared();
  Sleeper sleeper{done, listens ? link_.doorbell() : own};
  const Doorbell::Ticket ticket = sleeper.doorbell.arm();
  if ((listens && link_.has_news()) || done()) return;
  const auto start = std::chrono::steady_clock::now();
  sleepers_.push_back(sleeper);
  {
    const GlobalLock::Released released;
    sleeper.doorbell.await_ring(ticket, listens ? limit : std::min(limit, time_off_the_doorbell));
    const bool was_short = std::chrono::steady_clock::now() - start < short_sleep;
    disturbances = !listens ? most_disturbances - 1 : was_short ? disturbances + 1 : 0;
  }
  sleepers_.erase(sleeper);
}

void Sleepers::wake_finished() const {
  for (const Sleeper* sleeper = sleepers_.front(); sleeper != nullptr;
       sleeper = sleeper->links.next) {
    if (is_over(sleeper->done)) sleeper->doorbell.ring();
  }
}

}  // namespace pms
