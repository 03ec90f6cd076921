#include "fabric/endpoints.hpp"

#include <algorithm>

#include "choices/messages.hpp"

namespace pms {

Endpoints::Endpoints(const Job& job)
    : is_one_host_(job.plan().link == LinkKind::shm), job_(job), table_(job.size()) {
  for (int rank = 0; rank < job.size() && !is_one_host_; ++rank) {
    if (host_of(WorldRank{rank}) == host_of(job.rank())) on_host_.push_back(WorldRank{rank});
  }
}

WorldRank Endpoints::add(const PeerEndpoint& endpoint) {
  const WorldRank rank{table_.size()};
  table_[rank] = endpoint;
  return rank;
}

int Endpoints::host_of(WorldRank rank) const {
  if (is_one_host_) return 0;
  return uses_sockets(job_.plan().link) ? job_.host_of(rank) : index(rank);
}

PeerEndpoint Endpoints::describe(WorldRank rank) const {
  const LinkKind link = job_.plan().link;
  const bool has_cards = !is_one_host_ && !uses_sockets(link);
  const std::size_t credit =
      std::max(message_choices().credit() / job_.size(), message_choices().least_credit());
  if (has_cards || host_of(rank) != host_of(job_.rank())) {
    return {.name = {.rank = index(rank)},
            .transport = link,
            .distance = rank == job_.rank() ? Distance::self : Distance::network,
            .hops = has_cards ? job_.mesh().hops(job_.node(), job_.node_of(rank)) : 0,
            .credit = credit,
            .uncut_bytes = whole_payload_bytes,
            .has_rdma = link == LinkKind::ofi,
            .connects = !has_cards};
  }
  const int core = job_.core_of(rank);
  const bool shares_core = core != Place::no_one_core && core == job_.core_of(job_.rank());
  const auto position = std::ranges::lower_bound(on_host_, rank) - on_host_.begin();
  return {.name = {.rank = index(rank)},
          .transport = LinkKind::shm,
          .distance = rank == job_.rank() ? Distance::self
                      : shares_core       ? Distance::core
                                          : Distance::host,
          .host_rank = is_one_host_ ? index(rank) : static_cast<int>(position),
          .credit = credit,
          .uncut_bytes = whole_shared_payload_bytes,
          .shares_memory = true,
          .has_single_copy = true};
}

}  // namespace pms
