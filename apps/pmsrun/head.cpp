#include "pmsrun/head.hpp"

#include <unistd.h>

#include "base/error.hpp"
#include "pmsrun/input.hpp"

namespace pms {
namespace {

constexpr int most_warnings = 8;

void warn(const std::string& text) { write_all(STDERR_FILENO, formatted("pmsrun: {}\n", text)); }

// Without a machine file, a cable is any pair of hosts, and its addresses are found by trying.
bool is_among(const Cable& cable, const std::vector<Cable>& working) {
  return std::ranges::any_of(working, [&cable](const Cable& other) {
    return other.hosts == cable.hosts &&
           (cable.addresses[1] == Address::any() || other.addresses[1] == cable.addresses[1]);
  });
}

}  // namespace

Head::Head(const Allotment& allotment, const Options& options)
    : allotment_(allotment),
      order_(allotment.order),
      options_(options),
      fleet_(allotment.machine, allotment.hosts, options.agent),
      routes_(find_routes()),
      ports_(order_.size()) {
  prepare();
}

std::vector<Cable> Head::intended_cables() const {
  std::vector<Cable> cables;
  const std::vector<int>& hosts = allotment_.hosts;
  if (order_.style.link != LinkKind::tcp) return cables;
  for (const Cable& cable : allotment_.machine.cables) {
    const auto is_ours = [&hosts](int host) { return std::ranges::count(hosts, host) != 0; };
    if (std::ranges::all_of(cable.hosts, is_ours)) cables.push_back(cable);
  }
  for (std::size_t second = 0; !allotment_.machine.is_cabled && second < hosts.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first)
      cables.push_back({{hosts[first], hosts[second]}});
  }
  return cables;
}

Routes Head::find_routes() {
  const std::vector<Cable> intended = intended_cables();
  std::map<int, std::vector<Trial>> trials;
  for (const auto& [ends, addresses] : intended) {
    const HostFacts& far = fleet_.facts(ends[1]);
    std::vector<Endpoint>& endpoints = trials[ends[0]].emplace_back(Trial{ends[1]}).endpoints;
    if (allotment_.machine.is_cabled) {
      endpoints.push_back({addresses[1], far.relay_port});
      continue;
    }
    // Two names may stand for one computer.
    endpoints.push_back({Address::loopback(), far.relay_port});
    for (const Interface& interface : far.interfaces)
      endpoints.push_back({interface.address, far.relay_port});
  }
  const std::vector<Cable> working = fleet_.try_cables(trials);
  Routes routes(static_cast<int>(allotment_.machine.hosts.size()), working);

  const char* noun = allotment_.machine.is_cabled ? "cable" : "connection";
  std::vector<std::string> warnings;
  for (const Cable& cable : intended) {
    if (is_among(cable, working)) continue;
    const std::string fault = formatted("the {} between {} and {} is dead", noun,
                                        fleet_.name(cable.hosts[0]), fleet_.name(cable.hosts[1]));
    if (!routes.connects(cable.hosts[0], cable.hosts[1]) &&
        !order_.ranks_on(cable.hosts[0]).empty() && !order_.ranks_on(cable.hosts[1]).empty()) {
      fail(ErrorClass::other, "{}, and there is no way round it", fault);
    }
    warnings.push_back(formatted("warning: {}; going round it", fault));
  }
  for (const Order::Rank& rank : order_.ranks) {
    if (order_.style.link != LinkKind::tcp || routes.connects(order_.ranks[0].host, rank.host))
      continue;
    fail(ErrorClass::other, "no working {}s lead from {} to {}", noun,
         fleet_.name(order_.ranks[0].host), fleet_.name(rank.host));
  }
  if (std::ssize(warnings) > most_warnings) {
    warnings[most_warnings - 1] =
        formatted("warning: and {} more", warnings.size() - most_warnings + 1);
    warnings.resize(most_warnings);
  }
  std::ranges::for_each(warnings, warn);
  return routes;
}

void Head::prepare() {
  for (const int host : allotment_.hosts) {
    fleet_.send(Note(Topic::order, host, order_));
    if (!order_.style.staged || order_.ranks_on(host).empty()) continue;
    Pipe pipe = Pipe::open();
    fleet_.flows().send_from(host, Stream::staged, std::move(pipe.read_end));
    errands_.try_emplace(
        host, [this](int into) { pack(allotment_.staged, into); }, std::move(pipe.write_end));
  }
  for (const auto& [host, answer] : fleet_.await(Topic::prepared, allotment_.hosts)) {
    const auto ports = answer.value<std::vector<std::uint32_t>>();
    const std::vector<WorldRank> ranks = order_.ranks_on(host);
    for (std::size_t local = 0; local < ranks.size(); ++local)
      ports_[index(ranks[local])] = ports.at(local);
  }
  errands_.clear();
}

std::vector<Endpoint> Head::ways_from(int host) const {
  std::vector<Endpoint> ways(order_.size());
  for (int rank = 0; rank < order_.size(); ++rank) {
    const int far = order_.ranks[rank].host;
    ways[rank] = {Address::loopback(), ports_[rank]};
    if (far == host || !routes_.connects(host, far)) continue;
    const Routes::Hop hop = routes_.first_hop(host, far, rank + host);
    ways[rank] = {hop.address, hop.host == far ? ports_[rank] : fleet_.facts(hop.host).relay_port};
  }
  return ways;
}

void Head::start(std::deque<Output>& outputs, Descriptor input) {
  for (const int host : allotment_.hosts) {
    fleet_.send(Note(Topic::start, host, ways_from(host)));
    if (order_.ranks_on(host).empty()) continue;
    running_.insert(host);
    for (std::size_t number = 0; number < outputs.size(); ++number)
      fleet_.flows().receive_into(host, output_streams[number], outputs[number].add_host());
  }
  unreleased_ = running_;
  std::set<int> reading;
  for (int rank = 0; rank < order_.size(); ++rank) {
    if (order_.supervision.streams.is_read_by(rank)) reading.insert(order_.ranks[rank].host);
  }
  auto host = reading.begin();
  for (Descriptor& share : share_input(std::move(input), reading.size(), false))
    fleet_.flows().send_from(*host++, Stream::input, std::move(share));
}

void Head::advance(const Poll& poll, Witness& witness) {
  for (const Note& note : fleet_.receive(poll)) {
    switch (note.topic) {
      case Topic::ended: witness.on_end(note.value<RankEnd>()); break;
      case Topic::joined: witness.on_join(note.value<WorldRank>()); break;
      case Topic::waits: witness.on_waits(note.value<std::vector<RankWait>>()); break;
      case Topic::record: records_.push_back(note.value<RankRecord>()); break;
      case Topic::idle: running_.erase(note.host); break;
      case Topic::lost: witness.on_failure(1, note.value<std::string>()); break;
      case Topic::cable_lost: witness.on_failure(1, fleet_.cable_loss(note)); break;
      case Topic::failure: {
        const auto [status, message] = note.values<int, std::string>();
        witness.on_failure(status, message);
        break;
      }
      case Topic::termination: {
        const auto [signal, message] = note.values<int, std::string>();
        witness.on_termination(signal, message);
        break;
      }
      case Topic::notice: witness.on_notice(note.value<std::string>()); break;
      case Topic::stack: {
        const auto [rank, stack] = note.values<WorldRank, std::string>();
        witness.on_stack(rank, stack);
        break;
      }
      case Topic::released:
        unreleased_.erase(note.host);
        if (const auto folder = note.value<std::string>(); !folder.empty())
          leftovers_[note.host] = folder;
        break;
      default: break;
    }
  }
  for (std::set<int>* hosts : {&running_, &unreleased_}) {
    std::erase_if(*hosts, [this](int host) { return !fleet_.is_up(host); });
  }
}

void Head::suspend() {
  signal(SIGSTOP);
  fleet_.send(Note(Topic::pause, Note::all_hosts));
}

template <class Done>
void Head::advance_until(Done done, Witness& witness) {
  while (!done()) {
    Poll poll;
    watch(poll);
    for (const auto& [host, errand] : errands_) {
      if (!errand.is_done()) poll.add(errand.descriptor());
    }
    if (!done()) poll.wait();
    advance(poll, witness);
  }
}

void Head::finish(Witness& witness, bool succeeded) {
  for (const int host : unreleased_) {
    fleet_.send(Note(Topic::finish, host, succeeded, options_.collect));
    if (options_.collect.empty()) continue;
    Pipe pipe = Pipe::open();
    fleet_.flows().receive_into(host, Stream::collected, std::move(pipe.write_end));
    const auto folder = std::filesystem::path(options_.collect_into) / fleet_.name(host);
    errands_.try_emplace(
        host,
        [folder](int from) {
          std::vector<std::string> written;
          unpack(from, folder, written);
        },
        std::move(pipe.read_end));
  }
  const auto is_done = [](const auto& entry) { return entry.second.is_done(); };
  advance_until(
      [&] { return !fleet_.flows().is_receiving() && std::ranges::all_of(errands_, is_done); },
      witness);

  for (const auto& [host, errand] : errands_) {
    if (errand.error().empty()) continue;
    warn(formatted("collecting from {}: {}", fleet_.name(host), errand.error()));
    witness.on_failure(1, "");
  }
  for (const int host : unreleased_) {
    fleet_.send(
        Note(Topic::release, host, errands_.contains(host) && errands_.at(host).error().empty()));
  }
  advance_until([this] { return unreleased_.empty(); }, witness);
  for (const auto& [host, folder] : leftovers_) {
    warn(formatted("files that were not collected remain in {}:{}", fleet_.name(host), folder));
  }
}

}  // namespace pms
