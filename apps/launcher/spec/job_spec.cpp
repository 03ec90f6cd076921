#include "spec/job_spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text.hpp"
#include "job/job.hpp"
#include "mesh/embedding.hpp"

namespace pms {
namespace {

// "0-3,8"
std::string ranges(const Processors& processors) {
  std::vector<std::string> runs;
  for (std::size_t first = 0, last = 0; first < processors.size(); first = ++last) {
    while (last + 1 < processors.size() && processors[last + 1] == processors[last] + 1) ++last;
    runs.push_back(first == last ? fmt::to_string(processors[first])
                                 : formatted("{}-{}", processors[first], processors[last]));
  }
  return runs.empty() ? "any" : fmt::to_string(fmt::join(runs, ","));
}

}  // namespace

bool JobSpec::spans_hosts() const {
  return std::ranges::count(ranks, ranks.front().host, &Rank::host) != size();
}

std::vector<WorldRank> JobSpec::ranks_on(int host) const {
  std::vector<WorldRank> found;
  for (int rank = 0; rank < size(); ++rank) {
    if (ranks[rank].host == host) found.push_back(WorldRank{rank});
  }
  return found;
}

// On one host, every node has a card of its own, and on the tcp link cables of its own.
Place JobSpec::place(WorldRank rank) const {
  const auto [node, host, program] = ranks[index(rank)];
  Place place{.node = node, .program = program};
  if (spans_hosts()) {
    place.host = host;
    place.set_host_name(hosts[host]);
  } else {
    place.card = index(node);
    place.host = uses_sockets(style.link) ? index(node) : 0;
  }
  return place;
}

std::string JobSpec::name(WorldRank rank) const {
  return style.copies ? formatted("copy {}", index(rank)) : rank_name(rank, mesh(), place(rank));
}

Binding JobSpec::bind(int host, int threads) const {
  std::vector<Node> nodes;
  for (const WorldRank rank : ranks_on(host)) nodes.push_back(ranks[index(rank)].node);
  return policy.bind(mesh(), ranks_on(host), nodes, style.threads != 0 ? style.threads : threads);
}

std::string JobSpec::table(const std::optional<Grid>& grid,
                           const std::optional<Binding>& binding) const {
  const Mesh torus = mesh();
  std::string text =
      formatted("mesh {}, link {}{}\n", torus.shape(), link_names[static_cast<int>(style.link)],
                binding && binding->crowded ? ", ranks share cores" : "");
  if (grid) {
    std::vector<Node> placement(size());
    std::ranges::transform(ranks, placement.begin(), &Rank::node);
    const int hops = stretch(*grid, torus, placement).most_hops;
    text += formatted("grid {}: neighbours are at most {} hop{} apart\n",
                      format_extents(grid->extents), hops, hops == 1 ? "" : "s");
  }
  constexpr auto row = "{:<6}{:<10}{:<8}{}{}\n";
  const auto grid_column = [&grid](const auto& cell) {
    return grid ? formatted("{:<{}}", cell, 3 * grid->axes() + 4) : "";
  };
  text += formatted(row, "rank", "node", "parity", grid_column("grid"),
                    binding ? "processors" : "host");
  for (int rank = 0; rank < size(); ++rank) {
    const Node node = ranks[rank].node;
    const std::vector<int> point = grid ? grid->coordinates(rank) : std::vector<int>();
    text +=
        formatted(row, rank, torus.name(node), torus.parity(node) == Parity::even ? "even" : "odd",
                  grid_column(fmt::to_string(fmt::join(point, ","))),
                  binding ? ranges(binding->processors[rank]) : hosts[ranks[rank].host]);
  }
  return text;
}

}  // namespace pms
