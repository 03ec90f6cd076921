#include "shown_choices.hpp"

#include <algorithm>
#include <set>

#include "choices/messages.hpp"
#include "ranks/environment.hpp"
#include "spec/words.hpp"

namespace pms {
namespace {

// Longer than any limit, and still no overflow when it is multiplied by the ranks.
constexpr std::size_t beyond_any_buffer = 1UL << 48;

// Blocking calls on arrays of doubles among some of a job's ranks.
struct Calls {
  Situation at(std::size_t length) const {
    const MessageChoices& limits = message_choices();
    const std::size_t credit = std::max(limits.credit() / job.size(), limits.least_credit());
    const bool has_rdma = job.style.link == LinkKind::ofi && among[Fact::one_host] == 0;
    return Situation{length, among.ranks, among.facts}
        .with(Fact::arena)
        .with(Fact::array)
        .with(Fact::readable)
        .with(Fact::fits_credit, length <= credit / 2)
        .with(Fact::has_rdma, has_rdma)
        .with(Fact::fast_rdma, has_rdma && length >= limits.shortest_rdma());
  }

  const JobSpec& job;
  Situation among;
};

// The least length at which a condition differs from what it is for no data. None turns twice.
std::size_t turning_point(const Condition& condition, const Calls& calls) {
  const std::size_t limit = condition.limit != nullptr ? condition.limit->value : 0;
  const auto is_above = [&](std::size_t length) {
    return calls.at(length)[condition.fact] > limit;
  };
  std::size_t low = 0, high = beyond_any_buffer;
  while (high - low > 1) {
    const std::size_t middle = (low + high) / 2;
    (is_above(middle) == is_above(0) ? low : high) = middle;
  }
  return high;
}

struct Stretch {
  std::size_t first_length;
  const Rule* rule;
};

std::vector<Stretch> stretches_of(const Choice& decision, const Calls& calls) {
  std::set<std::size_t> starts{0};
  for (const Rule& rule : decision.rules) {
    for (const auto* conditions : {&rule.needs, &rule.when}) {
      for (const Condition& each : *conditions) starts.insert(turning_point(each, calls));
    }
  }
  starts.erase(beyond_any_buffer);
  std::vector<Stretch> stretches;
  for (const std::size_t start : starts) {
    const Rule& rule = decision.rule_for(calls.at(start));
    if (stretches.empty() || stretches.back().rule != &rule) stretches.push_back({start, &rule});
  }
  return stretches;
}

std::string table_row(std::string_view name, Text middle, std::string_view end) {
  std::size_t width = 0;
  for (const Choice* choice : all_choices())
    width = std::max(width, std::string_view(choice->name).size());
  return formatted("  {:<{}}  {}  {}\n", name, width, middle, end);
}

std::string decision_rows(const Choice& decision, const Calls& calls) {
  const std::vector<Stretch> stretches = stretches_of(decision, calls);
  std::string rows;
  for (auto stretch = stretches.begin(); stretch != stretches.end(); ++stretch) {
    const std::string first = amount(stretch->first_length);
    const std::string lengths = stretch + 1 != stretches.end()
                                    ? first + " to " + amount(stretch[1].first_length - 1)
                                : stretches.size() > 1 ? first + " or more"
                                                       : "any";
    const auto number = static_cast<std::size_t>(stretch->rule->algorithm);
    std::string why = stretch->rule->why;
    if (decision.value != 0) {
      why = number == decision.value
                ? "* Overridden."
                : formatted("* {} cannot run here. {}", algorithm_names[decision.value], why);
    }
    rows += table_row(rows.empty() ? decision.name : "",
                      formatted("{:<18}  {:<12}", lengths, algorithm_names[number]), why);
  }
  return rows;
}

std::string decisions_for(Text heading, const Calls& calls) {
  std::string text = formatted("{}{}\n", heading,
                               calls.among[Fact::crowded] != 0 ? "; they outnumber the cores" : "");
  text += table_row("decision", formatted("{:<18}  {:<12}", "bytes", "algorithm"), "why");
  for (const Choice* choice : all_choices()) {
    if (!choice->rules.empty()) text += decision_rows(*choice, calls);
  }
  return text + "\n";
}

std::string limit_rows() {
  std::string text = "Limits\n";
  for (const Choice* limit : all_choices()) {
    if (!limit->rules.empty()) continue;
    const std::string mark =
        limit->value != limit->range.usual
            ? formatted("* Overridden from {}. ", amount(limit->range.usual, limit->unit))
            : "";
    text += table_row(limit->name, formatted("{:>8}", amount(limit->value, limit->unit)),
                      mark + limit->meaning);
  }
  return text;
}

}  // namespace

std::string shown_choices(const Mapping& mapping, const Options& options) {
  const JobSpec& spec = mapping.spec;
  const LinkKind link = spec.style.link;
  const auto is_here = [&](int host) {
    return mapping.is_on_this_host || options.agent.stays_here ||
           names_this_host(mapping.machine, host);
  };
  const auto on_host = [&](int host) {
    const int ranks = static_cast<int>(spec.ranks_on(host).size());
    const int threads = Environment(spec.programs.front().exports).threads_per_rank();
    const bool crowded = is_here(host) ? spec.bind(host, threads).crowded
                                       : ranks > mapping.machine.hosts[host].slots;
    return Situation{.ranks = ranks}.with(Fact::one_host).with(Fact::crowded, crowded);
  };

  // On one host, every link but shm treats each rank as a host of its own.
  std::vector<int> shared_hosts = mapping.hosts;
  std::erase_if(shared_hosts,
                [&](int host) { return !spec.spans_hosts() || spec.ranks_on(host).size() < 2; });
  const bool shares_memory = link == LinkKind::shm || spec.size() == 1;
  const Situation world = shares_memory ? on_host(spec.ranks.front().host)
                                        : Situation{.ranks = spec.size()}
                                              .with(Fact::mixed_hosts, !shared_hosts.empty())
                                              .with(Fact::connects, uses_sockets(link));
  std::string text = "These hold for blocking calls on arrays of doubles.\n";
  if (!std::ranges::all_of(shared_hosts, is_here) ||
      (shares_memory && !is_here(spec.ranks.front().host)))
    text += "Other hosts are taken to have a core for each slot.\n";
  if (link == LinkKind::ofi) text += "The network is taken to have an adapter with RDMA.\n";
  text += decisions_for(formatted("\nMPI_COMM_WORLD: {} rank{} on the {} link", spec.size(),
                                  spec.size() == 1 ? "" : "s", link_names[static_cast<int>(link)]),
                        {spec, world});
  std::vector<Situation> shown;
  for (const int host : shared_hosts) {
    const Situation situation = on_host(host);
    if (std::ranges::count(shown, situation) != 0) continue;
    shown.push_back(situation);
    text += decisions_for(
        formatted("The {} ranks of a host such as {}", situation.ranks, spec.hosts[host]),
        {spec, situation});
  }
  return text + limit_rows();
}

}  // namespace pms
