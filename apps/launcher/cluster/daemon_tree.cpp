#include "cluster/daemon_tree.hpp"

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "base/error.hpp"
#include "base/system.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr int most_starting = 32;
// Without cables to follow, any host might reach a missing one. They are not all waited for.
constexpr auto longest_search = 25s;

std::string for_the_shell(const std::string& word) {
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

bool names_this_host(const Machine& machine, int host) {
  const std::string name = lowercase(machine.hosts[host].name);
  const std::string own = lowercase(host_name());
  std::vector<Address> addresses{Address::parse(name).value_or(Address::any())};
  if (name == "localhost" || name == own || name == own.substr(0, own.find('.')) ||
      addresses.front() == Address::loopback()) {
    return machine.hosts[host].user.empty();
  }
  for (const Cable& cable : machine.cables) {
    for (const int end : {0, 1}) {
      if (cable.hosts[end] == host) addresses.push_back(cable.addresses[end]);
    }
  }
  return std::ranges::any_of(interfaces(), [&](const Interface& interface) {
    return std::ranges::count(addresses, interface.address) != 0;
  });
}

std::string own_prefix() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path();
}

// All that the remote shell sees is the daemon's path. The job itself goes through the channel.
std::vector<std::string> Agent::command(const Host& host, const std::string& address) const {
  if (stays_here) return {own_prefix() + "/bin/pmsrun", "--daemon"};
  std::vector<std::string> command;
  std::istringstream given((words.empty() ? "ssh" : words) + " " + arguments);
  for (std::string word; given >> word;) command.push_back(word);
  if (command.empty()) fail(ErrorClass::argument, "the launch agent is empty");
  if (std::filesystem::path(command.front()).filename() == "ssh") {
    if (std::ranges::count(command, "-X") + std::ranges::count(command, "-Y") == 0)
      command.emplace_back("-x");
    command.insert(command.end(),
                   {"-T", "-oBatchMode=yes", "-oConnectTimeout=8", "-oServerAliveInterval=5"});
    // Over a cable it is still the same host, with the same key.
    if (address != host.address) command.push_back("-oHostKeyAlias=" + host.address);
  }
  if (host.port != 0) command.insert(command.end(), {"-p", std::to_string(host.port)});
  command.push_back(host.login(address));
  command.push_back(for_the_shell((prefix.empty() ? own_prefix() : prefix) + "/bin/pmsrun") +
                    " --daemon");
  return command;
}

DaemonTree::DaemonTree(const Machine& machine, const std::vector<int>& wanted, Agent agent)
    : machine_(machine),
      agent_(std::move(agent)),
      daemons_(machine.hosts.size()),
      children_(Secret::random(), wanted.size() > 1 ? Address::any() : Address::loopback()) {
  for (int host = 0; host < std::ssize(daemons_); ++host) {
    daemons_[host].is_this_host = names_this_host(machine, host);
  }
  for (const int host : wanted) daemons_[host].wanted = true;
  const auto missing = [&] {
    return std::ranges::find_if_not(wanted, [this](int host) { return is_up(host); });
  };
  const auto is_starting = [](const Daemon& daemon) { return daemon.starting; };

  auto last_success = std::chrono::steady_clock::now();
  while (missing() != wanted.end() || std::ranges::any_of(daemons_, is_starting)) {
    const bool patient =
        machine.is_cabled || std::chrono::steady_clock::now() < last_success + longest_search;
    if (missing() != wanted.end() && patient) start_more();
    if (std::ranges::none_of(daemons_, is_starting)) {
      if (!machine.is_cabled || std::ranges::all_of(daemons_, &Daemon::wanted)) {
        const std::string& cause = daemons_[*missing()].first_failure;
        fail(ErrorClass::other, "cannot start on {}: {}", name(*missing()),
             cause.empty()
                 ? "no cable leads there from this host, and there is no management network"
                 : cause);
      }
      for (Daemon& daemon : daemons_) daemon.wanted = true;
      continue;
    }
    for (const ControlMessage& message : next_messages()) {
      if (message.topic == Topic::lost)
        throw Error(ErrorClass::other, message.value<std::string>());
      last_success = std::chrono::steady_clock::now();
    }
  }
}

std::optional<DaemonTree::Way> DaemonTree::next_way(int host) const {
  const std::string& address = machine_.hosts[host].address;
  std::vector<Way> ways;
  if (machine_.has_management || is_this_host(host)) ways.emplace_back(head, address);
  for (const Cable& cable : machine_.cables) {
    for (const int end : {0, 1}) {
      if (cable.hosts[end] == host)
        ways.emplace_back(cable.hosts[1 - end], cable.addresses[end].text());
    }
  }
  for (int other = 0; !machine_.is_cabled && other < std::ssize(daemons_); ++other) {
    if (!is_this_host(other)) ways.emplace_back(other, address);
  }
  for (const Way& way : ways) {
    if ((way.first == head || is_up(way.first)) && !daemons_[host].tried.contains(way)) return way;
  }
  return std::nullopt;
}

void DaemonTree::start_more() {
  auto starting = std::ranges::count_if(daemons_, &Daemon::starting);
  for (int host = 0; host < std::ssize(daemons_) && starting < most_starting; ++host) {
    Daemon& daemon = daemons_[host];
    const auto way =
        daemon.wanted && !daemon.starting && !is_up(host) ? next_way(host) : std::nullopt;
    if (!way) continue;
    daemon.tried.insert(*way);
    daemon.parent = way->first;
    daemon.starting = true;
    ++starting;
    if (daemon.parent != head) {
      send(ControlMessage(Topic::spawn, daemon.parent, host,
                          agent_.command(machine_.hosts[host], way->second)));
    } else if (daemon.is_this_host) {
      children_.spawn(host, {own_prefix() + "/bin/pmsrun", "--daemon"});
    } else {
      children_.spawn(host, agent_.command(machine_.hosts[host], way->second));
    }
  }
}

void DaemonTree::watch(Poll& poll) {
  children_.watch(poll);
  streams_.watch(poll);
}

void DaemonTree::mark_lost(int host) {
  daemons_[host].facts.reset();
  streams_.drop(host);
  for (int other = 0; other < std::ssize(daemons_); ++other) {
    if (daemons_[other].parent == host && is_up(other)) mark_lost(other);
  }
}

std::vector<ControlMessage> DaemonTree::receive(const Poll& poll) {
  std::vector<ControlMessage> heard;
  std::vector<ControlMessage> messages;
  children_.receive(poll, heard);
  for (ControlMessage& message : heard) {
    Daemon& daemon = daemons_.at(message.host);
    if (message.topic == Topic::lost && std::exchange(daemon.starting, false)) {
      if (daemon.first_failure.empty()) daemon.first_failure = message.value<std::string>();
      continue;
    }
    if (message.topic == Topic::lost) {
      const std::string way =
          daemon.parent == head ? "" : formatted(" (reached through {})", name(daemon.parent));
      message = ControlMessage(
          Topic::lost, message.host,
          formatted("lost {}{}: {}", name(message.host), way, message.value<std::string>()));
      mark_lost(message.host);
    } else if (message.topic == Topic::ready) {
      daemon.starting = false;
      daemon.facts = message.value<HostFacts>();
    }
    if (!streams_.take(message)) messages.push_back(std::move(message));
  }
  streams_.advance(poll);
  return messages;
}

std::vector<ControlMessage> DaemonTree::next_messages() {
  Poll poll;
  watch(poll);
  poll.wait();
  return receive(poll);
}

std::map<int, ControlMessage> DaemonTree::await(Topic topic, const std::vector<int>& hosts) {
  std::map<int, ControlMessage> answers;
  while (answers.size() < hosts.size()) {
    for (const ControlMessage& message : next_messages()) {
      if (message.topic == topic) answers.emplace(message.host, message);
      if (message.topic == Topic::lost)
        throw Error(ErrorClass::other, message.value<std::string>());
      if (message.topic == Topic::cable_lost) throw Error(ErrorClass::other, cable_loss(message));
      if (message.topic != Topic::failure) continue;
      fail(ErrorClass::other, "{}: {}", name(message.host),
           std::get<1>(message.values<int, std::string>()));
    }
  }
  return answers;
}

std::string DaemonTree::cable_loss(const ControlMessage& message) const {
  return formatted("lost the {} between {} and {}", machine_.is_cabled ? "cable" : "connection",
                   name(message.host), machine_.hosts.at(message.value<int>()).name);
}

std::vector<Cable> DaemonTree::try_cables(const std::map<int, std::vector<Trial>>& trials) {
  std::vector<int> hosts;
  for (const auto& [host, own] : trials) {
    send(ControlMessage(Topic::try_cables, host, own));
    hosts.push_back(host);
  }
  std::vector<Cable> working;
  for (const auto& [host, answer] : await(Topic::tried, hosts)) {
    for (const Cable& cable : answer.value<std::vector<Cable>>()) working.push_back(cable);
  }
  return working;
}

}  // namespace pms
