#include "links/open_link.hpp"

#include "base/denied_calls.hpp"
#include "base/error.hpp"
#include "card/card_link.hpp"
#include "shm/shm_link.hpp"
#include "tcp/tcp_link.hpp"
#if PMS_HAS_LIBFABRIC
#include "ofi/ofi_link.hpp"
#endif

namespace pms {

std::unique_ptr<Link> open_link(const Job& job) {
  if (job.plan().link == LinkKind::shm) return std::make_unique<ShmLink>(job);
  if (uses_sockets(job.plan().link)) require_socket_calls();
  if (job.plan().link == LinkKind::tcp) return std::make_unique<TcpLink>(job);
  if (job.plan().link == LinkKind::ofi) {
#if PMS_HAS_LIBFABRIC
    return std::make_unique<OfiLink>(job);
#else
    fail(ErrorClass::other,
         "this PMS-MPI was built without the ofi link; use --link tcp, or install libfabric's "
         "headers and build PMS-MPI again");
#endif
  }
  return std::make_unique<CardLink>(job, Card::open(job));
}

}  // namespace pms
