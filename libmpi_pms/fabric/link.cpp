#include "fabric/link.hpp"

#include "fabric/card_link.hpp"
#include "fabric/shm_link.hpp"
#include "fabric/tcp_link.hpp"

namespace pms {

std::unique_ptr<Link> Link::open(const Job& job) {
  if (job.plan().link == LinkKind::shm) return std::make_unique<ShmLink>(job);
  if (job.plan().link == LinkKind::tcp) return std::make_unique<TcpLink>(job);
  return std::make_unique<CardLink>(job, Card::open(job));
}

}  // namespace pms
