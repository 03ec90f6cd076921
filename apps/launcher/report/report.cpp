#include "report/report.hpp"

#include <algorithm>
#include <map>

namespace pms {
namespace {

std::vector<RankRecord::Call> sum_calls(const std::vector<RankRecord>& ranks) {
  std::map<std::string, RankRecord::Call> by_name;
  for (const RankRecord& record : ranks) {
    for (const auto& [name, count, seconds] : record.calls) {
      RankRecord::Call& sum = by_name[name];
      sum = {name, sum.count + count, sum.seconds + seconds};
    }
  }
  std::vector<RankRecord::Call> calls;
  calls.reserve(by_name.size());
  for (const auto& [name, call] : by_name) calls.push_back(call);
  std::ranges::stable_sort(calls, std::greater(), &RankRecord::Call::seconds);
  return calls;
}

// What a rank has read from a window has travelled from the target to it.
void turn_reads_round(std::vector<RankRecord>& ranks) {
  std::vector<std::map<int, Loads>> sent(ranks.size());
  for (const RankRecord& record : ranks) {
    for (auto [to, loads] : record.flows) {
      sent.at(to)[index(record.rank)].read += std::exchange(loads.read, {});
      sent[index(record.rank)][to] += loads;
    }
  }
  for (RankRecord& record : ranks) {
    record.flows.clear();
    for (const auto& [to, loads] : sent[index(record.rank)]) {
      if (loads.total().messages != 0) record.flows.push_back({to, loads});
    }
  }
}

}  // namespace

Report::Report(JobFacts facts, std::vector<RankRecord> records)
    : JobFacts(std::move(facts)),
      ranks(mesh.size()),
      leaving(mesh.size()),
      by_hops(mesh.most_hops() + 1) {
  for (int rank = 0; rank < mesh.size(); ++rank) ranks[rank].rank = WorldRank{rank};
  for (RankRecord& record : records) ranks.at(index(record.rank)) = std::move(record);
  turn_reads_round(ranks);
  for (const RankRecord& record : ranks) {
    for (std::size_t digits = 0; digits < sizes.size(); ++digits)
      sizes[digits] += record.sizes[digits];
    for (const auto& [to, loads] : record.flows) {
      Node node = nodes[index(record.rank)];
      by_hops[mesh.hops(node, nodes.at(to))] += loads;
      while (node != nodes[to]) {
        const Direction direction = mesh.first_hop(node, nodes[to]);
        leaving[index(node)][index(direction)] += loads.total().bytes;
        node = mesh.neighbour(node, direction);
      }
    }
  }
  calls = sum_calls(ranks);
  forwarded = forwarded_bytes(ranks, mesh, nodes);
  advice = advise(ranks, mesh, nodes);
}

}  // namespace pms
