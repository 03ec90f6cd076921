#include "spec/binding_policy.hpp"

#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "spec/words.hpp"

namespace pms {
namespace {

using Parts = std::vector<Processors>;

Processors joined(std::span<const Processors> parts) {
  Processors all;
  for (const Processors& part : parts) all.insert(all.end(), part.begin(), part.end());
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

Parts overlapping(Parts parts, const Processors& area) {
  std::erase_if(parts, [&area](const Processors& part) {
    return std::ranges::find_first_of(part, area) == part.end();
  });
  return parts;
}

// The last run is left out if it is short, unless it is the only one.
Parts runs_of(const Parts& parts, std::size_t length) {
  length = std::min(length, parts.size());
  Parts runs;
  for (std::size_t first = 0; first + length <= parts.size(); first += length)
    runs.push_back(joined(std::span(parts).subspan(first, length)));
  return runs;
}

// "2", "2-5" or "*"
Parts in_range(const Parts& parts, Text range, Level level) {
  if (range == "*") return parts;
  const std::string noun = level_names[static_cast<int>(level)];
  const std::size_t dash = range.find('-');
  const int first = parse_count(formatted("a list of {}s", noun), range.substr(0, dash), 0);
  const int last = parse_count(formatted("a list of {}s", noun), range.substr(dash + 1), first);
  if (last >= std::ssize(parts)) {
    fail(ErrorClass::argument, "there is no {} {}; those that the job may use are 0 to {}", noun,
         last, parts.size() - 1);
  }
  return {parts.begin() + first, parts.begin() + last + 1};
}

// In "1:0-2,4;7", cpus are counted within package 1 up to the semicolon, then within the host.
Parts listed(const Cores& cores, Level cpu, Text list) {
  Parts chosen;
  for (Text group : split(list, ';')) {
    Parts areas = cores.at(Level::host);
    for (Text item : split(group, ',')) {
      const std::size_t colon = item.find(':');
      if (colon != std::string::npos)
        areas = in_range(cores.at(Level::package), item.substr(0, colon), Level::package);
      for (const Processors& area : areas) {
        const Parts more = in_range(overlapping(cores.at(cpu), area), item.substr(colon + 1), cpu);
        chosen.insert(chosen.end(), more.begin(), more.end());
      }
    }
  }
  return chosen;
}

Parts in_turn(const Parts& parts, std::size_t ranks) {
  Parts given;
  for (std::size_t rank = 0; rank < ranks; ++rank) given.push_back(parts[rank % parts.size()]);
  return given;
}

// Ranks are shared out among the units of map_by, and each takes the next unit of bind_to in its
// own.
Parts mapped(const BindingPolicy& policy, const Cores& cores, std::size_t ranks) {
  using Unit = BindingPolicy::Unit;
  Unit area = policy.map_by.value_or(Unit());
  Unit own = policy.bind_to.value_or(area);
  if (policy.cpus_per_rank != 0) {
    own = {policy.cpu, policy.cpus_per_rank};
    if (area.level <= Level::core) area = Unit();
  }
  const Parts areas = runs_of(cores.at(area.level), area.count);
  const std::size_t at_once = std::max(policy.ranks_per_unit, 1);
  std::vector<std::pair<std::size_t, std::size_t>> seats;  // An area, and a turn within it.
  std::vector<std::size_t> turns(areas.size());
  for (std::size_t rank = 0; rank < ranks; ++rank) {
    const std::size_t number = rank / at_once % areas.size();
    seats.emplace_back(number, turns[number]++);
  }
  std::ranges::sort(seats);
  if (policy.is_cyclic.value_or(policy.ranks_per_unit == 0))
    std::ranges::stable_sort(seats, {}, [](const auto& seat) { return seat.second; });

  std::vector<Parts> choices;
  for (const Processors& each : areas) {
    const Parts inside = overlapping(cores.at(own.level), each);
    choices.push_back(std::ssize(inside) >= own.count
                          ? runs_of(inside, own.count)
                          : overlapping(runs_of(cores.at(own.level), own.count), each));
    if (choices.back().empty()) choices.back() = {each};
  }
  Parts given;
  for (const auto& [number, turn] : seats)
    given.push_back(choices[number][turn % choices[number].size()]);
  return given;
}

// Empty if the policy leaves the choice open.
Parts chosen(const BindingPolicy& policy, const Cores& cores, std::span<const WorldRank> ranks) {
  if (!policy.rank_slots.empty()) {
    Parts given;
    for (const WorldRank rank : ranks) {
      Text slots = policy.rank_slots[index(rank)];
      given.push_back(slots.empty() ? Processors() : joined(listed(cores, policy.cpu, slots)));
    }
    return given;
  }
  if (!policy.processors_in_turn.empty()) {
    for (const int processor : joined(policy.processors_in_turn)) {
      if (overlapping(cores.at(Level::host), {processor}).empty())
        fail(ErrorClass::argument, "processor {} is not among those that the job may use",
             processor);
    }
    return in_turn(policy.processors_in_turn, ranks.size());
  }
  if (policy.is_ordered)
    return in_turn(listed(Cores::of_this_host(), policy.cpu, policy.cpu_set), ranks.size());
  // Ranks that outnumber the cpus are held to single ones only if --bind-to says so.
  const bool fit = ranks.size() * std::max(policy.cpus_per_rank, 1) <= cores.at(policy.cpu).size();
  if (policy.cpus_per_rank != 0) return fit ? mapped(policy, cores, ranks.size()) : Parts();
  if (policy.bind_to || (policy.map_by && (fit || policy.map_by->level > Level::core)))
    return mapped(policy, cores, ranks.size());
  return {};
}

bool share_processors(const Parts& given) {
  std::map<Processors, std::size_t> users;
  return std::ranges::any_of(
      given, [&users](const Processors& own) { return !own.empty() && ++users[own] > own.size(); });
}

}  // namespace

bool BindingPolicy::is_default() const {
  return !map_by && !bind_to && cpus_per_rank == 0 && cpu_set.empty() &&
         processors_in_turn.empty() && rank_slots.empty();
}

Cores BindingPolicy::usable_cores() const {
  Cores cores = Cores::of_this_host();
  if (!cpu_set.empty()) cores.restrict_to(joined(listed(cores, cpu, cpu_set)));
  return cores;
}

Binding BindingPolicy::bind(const Mesh& mesh, std::span<const WorldRank> ranks,
                            std::span<const Node> nodes, int threads) const {
  const Cores cores = usable_cores();
  Binding binding = cores.bind(mesh, nodes, cpus_per_rank != 0 ? cpus_per_rank : threads);
  if (!binds) {
    binding.processors.assign(nodes.size(), {});
  } else if (const Parts given = chosen(*this, cores, ranks); !given.empty()) {
    binding = {binding.crowded || share_processors(given), given};
  }
  for (Processors& own : binding.processors) {
    if (own.empty() && !cpu_set.empty()) own = cores.at(Level::host).front();
  }
  return binding;
}

}  // namespace pms
