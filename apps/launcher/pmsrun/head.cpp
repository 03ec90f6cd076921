#include "head.hpp"

#include <unistd.h>

#include "base/error.hpp"
#include "cluster/routes.hpp"
#include "spec/words.hpp"
#include "streams/input.hpp"
#include "streams/signals.hpp"

namespace pms {
namespace {

constexpr int most_warnings = 8;

void warn(const std::string& text) { write_all(STDERR_FILENO, formatted("pmsrun: {}\n", text)); }

}  // namespace

Head::Head(const Mapping& mapping, const Options& options)
    : mapping_(mapping),
      spec_(mapping.spec),
      options_(options),
      daemons_(mapping.machine, mapping.hosts, options.agent, mapping.spec.style.network),
      ports_(spec_.size()) {
  if (uses_sockets(spec_.style.link)) try_cables();
  if (spec_.style.link == LinkKind::ofi && spec_.spans_hosts())
    daemons_.share_network(mapping.hosts);
  prepare();
}

// Without a machine file, any pair of hosts may be able to reach each other.
std::vector<Cable> Head::intended_cables() const {
  std::vector<Cable> cables;
  const std::vector<int>& hosts = mapping_.hosts;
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

void Head::try_cables() {
  const std::vector<Cable> intended = intended_cables();
  const LinkStates links = daemons_.try_cables(intended);
  Routes routes(static_cast<int>(mapping_.machine.hosts.size()), links);
  const auto has_ranks = [this](int host) { return !spec_.ranks_on(host).empty(); };

  std::vector<std::string> warnings;
  for (const auto& [id, cable] : links.all()) {
    if (cable.is_up()) continue;
    const std::string fault = formatted("the cable between {} and {} is dead",
                                        daemons_.name(cable.ends[0]), daemons_.name(cable.ends[1]));
    if (!routes.connects(cable.ends[0], cable.ends[1]) &&
        std::ranges::all_of(cable.ends, has_ranks))
      fail(ErrorClass::other, "{}, and there is no way round it; if it is sound, {}", fault,
           firewall_advice);
    warnings.push_back(formatted("warning: {}; going round it", fault));
  }
  std::vector<int> with_ranks;
  std::ranges::copy_if(mapping_.hosts, std::back_inserter(with_ranks), has_ranks);
  for (const int host : with_ranks) {
    if (routes.connects(host, with_ranks.front())) continue;
    fail(ErrorClass::other, "no working {} lead from {} to {}; {}",
         mapping_.machine.is_cabled ? "cables" : "connections", daemons_.name(with_ranks.front()),
         daemons_.name(host), firewall_advice);
  }
  daemons_.outages().set_hosts_with_traffic(with_ranks);
  if (const std::size_t apart = intended.size() - links.all().size();
      apart != 0 && !options_.quiet) {
    warn(
        formatted("{} of the {} pairs of hosts cannot reach each other directly; other hosts "
                  "forward their data; {}",
                  apart, intended.size(), firewall_advice));
  }
  if (std::ssize(warnings) > most_warnings) {
    warnings[most_warnings - 1] =
        formatted("warning: and {} more", warnings.size() - most_warnings + 1);
    warnings.resize(most_warnings);
  }
  std::ranges::for_each(warnings, warn);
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

void Head::start(std::deque<Output>& outputs, Descriptor input) {
  std::vector<std::uint32_t> relay_ports(mapping_.machine.hosts.size());
  for (const int host : mapping_.hosts) relay_ports[host] = daemons_.facts(host).relay_port;
  for (const int host : mapping_.hosts) {
    daemons_.send(ControlMessage(Topic::start, host, ports_, relay_ports));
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
      case Topic::file_used: {
        const auto [number, name, write] = message.values<int, std::string, FileWrite>();
        FileWrite& last = last_writes_[name];
        if (write) last = write;
        daemons_.send(ControlMessage(Topic::last_write, message.host, number, last));
        break;
      }
      case Topic::written:
      case Topic::hashes: answers_.emplace(message.host, message); break;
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

void Head::signal(int number) {
  daemons_.send(ControlMessage(Topic::signal, ControlMessage::all_hosts, number));
  is_cut_short_ = is_cut_short_ || ends_job(number) || number == SIGUSR1 || number == SIGUSR2;
  if (number == SIGKILL) daemons_.outages().stop_waiting();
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

std::map<int, ControlMessage> Head::await_answers(RankObserver& observer) {
  const auto has_answered = [this](int host) { return answers_.contains(host); };
  advance_until([&] { return std::ranges::all_of(unreleased_, has_answered); }, observer);
  return std::exchange(answers_, {});
}

// What the program has taken for one file may have become one on each host. They are not merged,
// since nothing says which write came last.
bool Head::has_split_files(RankObserver& observer) {
  for (const int host : unreleased_) daemons_.send(ControlMessage(Topic::list_written, host));
  std::map<std::string, std::vector<int>> writers;
  for (const auto& [host, answer] : await_answers(observer)) {
    for (Text name : answer.value<Words>()) writers[name].push_back(host);
  }
  std::map<int, Words> names;
  for (const auto& [name, hosts] : writers) {
    for (const int host : hosts) {
      if (hosts.size() > 1) names[host].push_back(name);
    }
  }
  if (names.empty()) return false;
  for (const int host : unreleased_)
    daemons_.send(ControlMessage(Topic::hash_files, host, names[host]));
  std::map<std::string, std::pair<int, std::uint64_t>> first_seen;
  for (const auto& [host, answer] : await_answers(observer)) {
    const auto hashes = answer.value<std::vector<std::uint64_t>>();
    for (std::size_t number = 0; number < hashes.size(); ++number) {
      if (hashes[number] == 0) continue;
      Text name = names[host].at(number);
      const auto [other, hash] = first_seen.try_emplace(name, host, hashes[number]).first->second;
      if (hash == hashes[number]) continue;
      observer.on_failure(
          1,
          formatted("{} and {} have each written their own copy of {}, through separate calls of "
                    "MPI_File_open; both are kept; open the file on one communicator, give "
                    "each host its own name, or name a shared folder with --wdir",
                    daemons_.name(other), daemons_.name(host), name));
      return true;
    }
  }
  return false;
}

void Head::finish(RankObserver& observer, bool succeeded) {
  daemons_.outages().set_hosts_with_traffic({});
  const bool is_split =
      succeeded && spec_.style.staged && spec_.spans_hosts() && has_split_files(observer);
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
  // Otherwise the next run needs them.
  const bool is_over = succeeded && !is_cut_short_ && !is_split;
  for (const int host : unreleased_) {
    const bool is_collected = archive_threads_.contains(host)
                                  ? archive_threads_.at(host).error().empty()
                                  : !spec_.style.collects;
    daemons_.send(ControlMessage(Topic::release, host, is_over && is_collected));
  }
  advance_until([this] { return unreleased_.empty(); }, observer);
  for (const auto& [host, folder] : leftovers_) {
    warn(formatted("files {} remain in {}:{}",
                   is_over ? "that were not collected" : "of the unfinished job",
                   daemons_.name(host), folder));
  }
}

}  // namespace pms
