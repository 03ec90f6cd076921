#include "placement/distribution.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/error.hpp"

namespace pms {
namespace {

struct Turn {
  int host, ranks;
};

// One pass through the hosts as the user has listed them, repetitions included.
std::vector<Turn> listed_turns(const Machine& machine, const Share& share,
                               const Distribution& distribution) {
  const auto ranks = [&distribution](int slots) {
    return distribution.is_sequential ? 1 : distribution.per_host.value_or(slots);
  };
  std::vector<Turn> turns;
  if (distribution.is_sequential || (distribution.wraps_around && !distribution.per_host)) {
    for (const auto& [name, slots] : machine.listing) {
      const int host = machine.find(name).value_or(-1);
      if (std::ranges::count(share.hosts, host) != 0) turns.push_back({host, ranks(slots)});
    }
  }
  if (!turns.empty()) return turns;
  for (const int host : share.hosts) turns.push_back({host, ranks(machine.hosts[host].slots)});
  return turns;
}

int most_ranks(const Host& host, const Distribution& distribution) {
  if (distribution.keeps_to_slots) return std::min(host.slots, host.max_slots);
  return distribution.per_host && !distribution.wraps_around ? *distribution.per_host
                                                             : host.max_slots;
}

[[noreturn]] void refuse(const Distribution& distribution, long placed, int ranks) {
  const char* limit = distribution.keeps_to_slots                           ? "-nooversubscribe"
                      : distribution.per_host && !distribution.wraps_around ? "-npernode or ppr"
                                                                            : "max_slots";
  fail(ErrorClass::argument, "{} allows only {} of the {} ranks", limit, placed, ranks);
}

std::vector<int> deal_in_turns(const Machine& machine, const std::vector<Turn>& turns,
                               const Distribution& distribution, int ranks) {
  std::vector<int> dealt;
  std::vector<int> counts(machine.hosts.size());
  while (std::ssize(dealt) < ranks) {
    const long before = std::ssize(dealt);
    for (const auto& [host, wanted] : turns) {
      const int taken = std::min({wanted, ranks - static_cast<int>(dealt.size()),
                                  most_ranks(machine.hosts[host], distribution) - counts[host]});
      dealt.insert(dealt.end(), taken, host);
      counts[host] += taken;
    }
    if (std::ssize(dealt) == before) refuse(distribution, before, ranks);
  }
  return dealt;
}

// Slots are filled first, and what is left goes round the hosts. A mesh of hosts shares the ranks
// out evenly, whatever its slots.
std::vector<int> count_for_each(const Machine& machine, const Share& share,
                                const Distribution& distribution, int ranks) {
  const int hosts = static_cast<int>(share.hosts.size());
  std::vector<int> counts(hosts);
  int left = ranks;
  const auto fill = [&](int at_once, bool within_slots) {
    for (int before = 0; left != std::exchange(before, left);) {
      for (int i = 0; i < hosts; ++i) {
        const Host& host = machine.hosts[share.hosts[i]];
        const int limit =
            std::min(most_ranks(host, distribution),
                     within_slots ? distribution.per_host.value_or(host.slots) : ranks);
        const int taken = std::min({at_once, left, limit - counts[i]});
        counts[i] += taken;
        left -= taken;
      }
    }
  };
  if (!share.mesh || ranks % hosts != 0) fill(distribution.is_even ? 1 : ranks, true);
  fill(1, false);
  if (left != 0) refuse(distribution, ranks - left, ranks);
  return counts;
}

}  // namespace

Share allowed(const Machine& machine, Share share, const Distribution& distribution) {
  const auto leave_out = [&share](const char* option, const auto& is_out) {
    if (std::erase_if(share.hosts, is_out) != 0) share.mesh.reset();
    if (share.hosts.empty())
      fail(ErrorClass::argument, "{} leaves no host; name others with -H or --hostfile", option);
  };
  leave_out("--exclude", [&machine](int host) { return machine.hosts[host].is_excluded; });
  if (distribution.avoids_this_host)
    leave_out("-nolocal", [&machine](int host) { return names_this_host(machine, host); });
  return share;
}

std::vector<int> deal(const Machine& machine, const Share& share, const Distribution& distribution,
                      std::optional<int> wanted) {
  const std::vector<Turn> turns = listed_turns(machine, share, distribution);
  long slots = 0;
  for (const Turn& turn : turns) slots += turn.ranks;
  if (const long all = wanted ? *wanted : slots; all > most_slots)
    fail(ErrorClass::argument, "{} ranks are more than the limit, {}", all, most_slots);
  const int ranks = wanted.value_or(static_cast<int>(slots));
  if (distribution.is_sequential && ranks > slots)
    fail(ErrorClass::argument, "--map-by seq needs {} hosts in the list, not {}", ranks, slots);
  const bool is_evened = distribution.is_even || distribution.is_round_robin ||
                         (share.mesh && ranks % share.hosts.size() == 0);
  if (distribution.is_sequential || (distribution.wraps_around && !is_evened))
    return deal_in_turns(machine, turns, distribution, ranks);

  std::vector<int> counts = count_for_each(machine, share, distribution, ranks);
  std::vector<int> dealt;
  for (std::size_t i = 0; std::ssize(dealt) < ranks; i = (i + 1) % counts.size()) {
    const int taken = distribution.is_round_robin ? std::min(counts[i], 1) : counts[i];
    dealt.insert(dealt.end(), taken, share.hosts[i]);
    counts[i] -= taken;
  }
  return dealt;
}

std::vector<int> deal_by_program(const HostPool& pool, const Share& share,
                                 const Distribution& distribution, std::vector<Program>& programs) {
  std::vector<std::vector<int>> of_program(programs.size());
  int ranks = 0;
  for (std::size_t number = 0; number < programs.size(); ++number) {
    int& count = programs[number].ranks;
    if (const Machine& own = pool.of_program[number]; !own.hosts.empty()) {
      Share all{std::vector<int>(own.hosts.size())};
      std::iota(all.hosts.begin(), all.hosts.end(), 0);
      for (const int host : deal(own, allowed(own, all, distribution), distribution,
                                 count != 0 ? std::optional(count) : std::nullopt)) {
        of_program[number].push_back(pool.find(own.hosts[host].name).value());
      }
      count = static_cast<int>(of_program[number].size());
    }
    ranks += count;
  }
  // The other programs get the places that are left.
  std::vector<int> left;
  if (std::ranges::any_of(of_program, &std::vector<int>::empty))
    left = deal(pool.machine, share, distribution, ranks);
  for (const std::vector<int>& own : of_program) {
    for (const int host : own) {
      if (const auto place = std::ranges::find(left, host); place != left.end()) left.erase(place);
    }
  }
  std::vector<int> dealt;
  auto next = left.begin();
  for (std::size_t number = 0; number < programs.size(); ++number) {
    std::vector<int>& own = of_program[number];
    while (std::ssize(own) < programs[number].ranks) own.push_back(*next++);
    dealt.insert(dealt.end(), own.begin(), own.end());
  }
  return dealt;
}

}  // namespace pms
