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

Head::Head(const Mapping& mapping, const Options& options)
    : mapping_(mapping),
      spec_(mapping.spec),
      options_(options),
      daemons_(mapping.machine, mapping.hosts, options.agent),
      routes_(find_routes()),
      ports_(spec_.size()) {
  prepare();
}

std::vector<Cable> Head::intended_cables() const {
  std::vector<Cable> cables;
  const std::vector<int>& hosts = mapping_.hosts;
  if (!uses_sockets(spec_.style.link)) return cables;
  for (const Cable& cable : mapping_.machine.cables) {
    const auto is_ours = [&hosts](int host) { return std::ranges::count(hosts, host) != 0; };
    if (std::ranges::all_of(cable.hosts, is_ours)) cables.push_back(cable);
  }
  for (std::size_t second = 0; !mapping_.machine.is_cabled && second < hosts.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first)
      cables.push_back({{hosts[first], hosts[second]}});
  }
  return cables;
}

Routes Head::find_routes() {
  const std::vector<Cable> intended = intended_cables();
  std::map<int, std::vector<Trial>> trials;
  for (const auto& [ends, addresses] : intended) {
    const HostFacts& far = daemons_.facts(ends[1]);
    std::vector<Endpoint>& endpoints = trials[ends[0]].emplace_back(Trial{ends[1]}).endpoints;
    if (mapping_.machine.is_cabled) {
      endpoints.push_back({addresses[1], far.relay_port});
      continue;
    }
    // Two names may stand for one computer.
    endpoints.push_back({Address::loopback(), far.relay_port});
    for (const Interface& interface : far.interfaces)
      endpoints.push_back({interface.address, far.relay_port});
  }
  const std::vector<Cable> working = daemons_.try_cables(trials);
  Routes routes(static_cast<int>(mapping_.machine.hosts.size()), working);

  const char* noun = mapping_.machine.is_cabled ? "cable" : "connection";
  std::vector<std::string> warnings;
  for (const Cable& cable : intended) {
    if (is_among(cable, working)) continue;
    const std::string fault =
        formatted("the {} between {} and {} is dead", noun, daemons_.name(cable.hosts[0]),
                  daemons_.name(cable.hosts[1]));
    if (!routes.connects(cable.hosts[0], cable.hosts[1]) &&
        !spec_.ranks_on(cable.hosts[0]).empty() && !spec_.ranks_on(cable.hosts[1]).empty()) {
      fail(ErrorClass::other, "{}, and there is no way round it", fault);
    }
    warnings.push_back(formatted("warning: {}; going round it", fault));
  }
  for (const JobSpec::Rank& rank : spec_.ranks) {
    if (!uses_sockets(spec_.style.link) || routes.connects(spec_.ranks[0].host, rank.host))
      continue;
    fail(ErrorClass::other, "no working {}s lead from {} to {}", noun,
         daemons_.name(spec_.ranks[0].host), daemons_.name(rank.host));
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
  for (const int host : mapping_.hosts) {
    daemons_.send(ControlMessage(Topic::spec, host, spec_));
    if (!spec_.style.staged || spec_.ranks_on(host).empty()) continue;
    Pipe pipe = Pipe::open();
    daemons_.streams().send_from(host, Stream::staged, std::move(pipe.read_end));
    archive_threads_.try_emplace(
        host, [this](int into) { pack(mapping_.staged, into); }, std::move(pipe.write_end));
  }
  for (const auto& [host, answer] : daemons_.await(Topic::prepared, mapping_.hosts)) {
    const auto ports = answer.value<std::vector<std::uint32_t>>();
    const std::vector<WorldRank> ranks = spec_.ranks_on(host);
    for (std::size_t local = 0; local < ranks.size(); ++local)
      ports_[index(ranks[local])] = ports.at(local);
  }
  archive_threads_.clear();
}

std::vector<Endpoint> Head::ways_from(int host) const {
  std::vector<Endpoint> ways(spec_.size());
  for (int rank = 0; rank < spec_.size(); ++rank) {
    const int far = spec_.ranks[rank].host;
    ways[rank] = {Address::loopback(), ports_[rank]};
    if (far == host || !routes_.connects(host, far)) continue;
    const Routes::Hop hop = routes_.first_hop(host, far, rank + host);
    ways[rank] = {hop.address,
                  hop.host == far ? ports_[rank] : daemons_.facts(hop.host).relay_port};
  }
  return ways;
}

void Head::start(std::deque<Output>& outputs, Descriptor input) {
  for (const int host : mapping_.hosts) {
    daemons_.send(ControlMessage(Topic::start, host, ways_from(host)));
    if (spec_.ranks_on(host).empty()) continue;
    running_.insert(host);
    for (std::size_t number = 0; number < outputs.size(); ++number)
      daemons_.streams().receive_into(host, output_streams[number], outputs[number].add_host());
  }
  unreleased_ = running_;
  std::set<int> reading;
  for (int rank = 0; rank < spec_.size(); ++rank) {
    if (spec_.supervision.streams.is_read_by(rank)) reading.insert(spec_.ranks[rank].host);
  }
  auto host = reading.begin();
  for (Descriptor& share : share_input(std::move(input), reading.size(), false))
    daemons_.streams().send_from(*host++, Stream::input, std::move(share));
}

void Head::advance(const Poll& poll, RankObserver& observer) {
  for (const ControlMessage& message : daemons_.receive(poll)) {
    switch (message.topic) {
      case Topic::ended: observer.on_end(message.value<RankEnd>()); break;
      case Topic::joined: observer.on_join(message.value<WorldRank>()); break;
      case Topic::waits: observer.on_waits(message.value<std::vector<RankWait>>()); break;
      case Topic::record: records_.push_back(message.value<RankRecord>()); break;
      case Topic::idle: running_.erase(message.host); break;
      case Topic::lost: observer.on_failure(1, message.value<std::string>()); break;
      case Topic::cable_lost: observer.on_failure(1, daemons_.cable_loss(message)); break;
      case Topic::failure: {
        const auto [status, cause] = message.values<int, std::string>();
        observer.on_failure(status, cause);
        break;
      }
      case Topic::termination: {
        const auto [signal, cause] = message.values<int, std::string>();
        observer.on_termination(signal, cause);
        break;
      }
      case Topic::notice: observer.on_notice(message.value<std::string>()); break;
      case Topic::stack: {
        const auto [rank, stack] = message.values<WorldRank, std::string>();
        observer.on_stack(rank, stack);
        break;
      }
      case Topic::released:
        unreleased_.erase(message.host);
        if (const auto folder = message.value<std::string>(); !folder.empty())
          leftovers_[message.host] = folder;
        break;
      default: break;
    }
  }
  for (std::set<int>* hosts : {&running_, &unreleased_}) {
    std::erase_if(*hosts, [this](int host) { return !daemons_.is_up(host); });
  }
}

void Head::suspend() {
  signal(SIGSTOP);
  daemons_.send(ControlMessage(Topic::pause, ControlMessage::all_hosts));
}

template <class Done>
void Head::advance_until(Done done, RankObserver& observer) {
  while (!done()) {
    Poll poll;
    watch(poll);
    for (const auto& [host, thread] : archive_threads_) {
      if (!thread.is_done()) poll.add(thread.descriptor());
    }
    if (!done()) poll.wait();
    advance(poll, observer);
  }
}

void Head::finish(RankObserver& observer, bool succeeded) {
  for (const int host : unreleased_) {
    daemons_.send(ControlMessage(Topic::finish, host, succeeded, options_.collect));
    if (options_.collect.empty()) continue;
    Pipe pipe = Pipe::open();
    daemons_.streams().receive_into(host, Stream::collected, std::move(pipe.write_end));
    const auto folder = std::filesystem::path(options_.collect_into) / daemons_.name(host);
    archive_threads_.try_emplace(
        host,
        [folder](int from) {
          std::vector<std::string> written;
          unpack(from, folder, written);
        },
        std::move(pipe.read_end));
  }
  const auto is_done = [](const auto& entry) { return entry.second.is_done(); };
  advance_until(
      [&] {
        return !daemons_.streams().is_receiving() && std::ranges::all_of(archive_threads_, is_done);
      },
      observer);

  for (const auto& [host, thread] : archive_threads_) {
    if (thread.error().empty()) continue;
    warn(formatted("collecting from {}: {}", daemons_.name(host), thread.error()));
    observer.on_failure(1, "");
  }
  for (const int host : unreleased_) {
    daemons_.send(ControlMessage(
        Topic::release, host,
        archive_threads_.contains(host) && archive_threads_.at(host).error().empty()));
  }
  advance_until([this] { return unreleased_.empty(); }, observer);
  for (const auto& [host, folder] : leftovers_) {
    warn(formatted("files that were not collected remain in {}:{}", daemons_.name(host), folder));
  }
}

}  // namespace pms
