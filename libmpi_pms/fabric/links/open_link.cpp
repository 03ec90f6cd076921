#include "links/open_link.hpp"

#include "base/denied_calls.hpp"
#include "card/card_link.hpp"
#include "links/poller.hpp"

namespace pms {

std::unique_ptr<Link> open_link(const Job& job) {
  if (job.plan().link == LinkKind::shm) return std::make_unique<ShmLink>(job);
  if (!uses_sockets(job.plan().link)) return std::make_unique<CardLink>(job, Card::open(job));
  require_socket_calls();
  return std::make_unique<Poller>(job);
}

}  // namespace pms
