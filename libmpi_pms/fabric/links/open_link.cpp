#include "links/open_link.hpp"

#include "base/denied_calls.hpp"
#include "card/card_link.hpp"
#include "ofi/ofi_link.hpp"
#include "shm/shm_link.hpp"
#include "tcp/tcp_link.hpp"

namespace pms {

std::unique_ptr<Link> open_link(const Job& job) {
  if (job.plan().link == LinkKind::shm) return std::make_unique<ShmLink>(job);
  if (uses_sockets(job.plan().link)) require_socket_calls();
  if (job.plan().link == LinkKind::tcp) return std::make_unique<TcpLink>(job);
  if (job.plan().link == LinkKind::ofi) return std::make_unique<OfiLink>(job);
  return std::make_unique<CardLink>(job, Card::open(job));
}

}  // namespace pms
