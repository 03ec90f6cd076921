#include "cluster/daemon_tree.hpp"

#include <unistd.h>

#include <algorithm>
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

// Several names may all stand for this host.
Address address_to_listen_on(const Machine& machine, const std::vector<int>& hosts,
                             const Agent& agent) {
  const auto is_here = [&](int host) {
    const std::string& name = machine.hosts[host].name;
    return agent.stays_here || names_this_host(machine, host) ||
           (name.starts_with("127.") && Address::parse(name));
  };
  const bool is_one_host =
      hosts.size() == 1 || (!machine.is_cabled && std::ranges::all_of(hosts, is_here));
  return is_one_host ? Address::loopback() : Address::any();
}

void print_if_notice(const ControlMessage& message) {
  if (message.topic == Topic::notice)
    write_all(STDERR_FILENO, formatted("pmsrun: {}\n", message.value<std::string>()));
}

}  // namespace

bool names_this_host(const Machine& machine, int host) {
  const std::string name = lowercase(machine.hosts[host].name);
  const std::string own = lowercase(host_name());
  std::vector<Address> addresses{Address::parse(name).value_or(Address::any())};
  if (name == "localhost" || name == own || name == own.substr(0, own.find('.')) ||
      addresses.front().is_loopback()) {
    return machine.hosts[host].user.empty();
  }
  for (const Cable& cable : machine.cables) {
    for (const int end : {0, 1}) {
      // Another host may have the same link-local address.
      if (cable.hosts[end] == host && !cable.addresses[end].is_link_local())
        addresses.push_back(cable.addresses[end]);
    }
  }
  return std::ranges::any_of(interfaces(), [&](const Interface& interface) {
    return interface.is_up && std::ranges::any_of(addresses, [&](const Address& address) {
             return interface.has(address);
           });
  });
}

DaemonTree::DaemonTree(const Machine& machine, const std::vector<int>& wanted, Agent agent,
                       const NetworkSettings& settings)
    : machine_(machine),
      agent_(std::move(agent)),
      daemons_(machine.hosts.size()),
      outages_(machine, std::chrono::seconds(settings.outage_seconds)),
      identity_{Secret::random(), address_to_listen_on(machine, wanted, agent_), settings,
                open_ports()} {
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
      bool has_more = false;
      for (int host = 0; machine.is_cabled && host < std::ssize(daemons_); ++host) {
        if (machine.hosts[host].is_excluded && !is_this_host(host)) continue;
        has_more = !std::exchange(daemons_[host].wanted, true) || has_more;
      }
      if (!has_more) {
        const std::string& cause = daemons_[*missing()].first_failure;
        fail(ErrorClass::other, "cannot start on {}: {}", name(*missing()),
             cause.empty()
                 ? "no cable leads there from this host, and there is no management network"
                 : cause);
      }
      continue;
    }
    for (const ControlMessage& message : next_messages()) {
      if (message.topic == Topic::lost)
        throw Error(ErrorClass::other, message.value<std::string>());
      print_if_notice(message);
      if (message.topic == Topic::ready) last_success = std::chrono::steady_clock::now();
    }
  }
}

std::optional<DaemonTree::Way> DaemonTree::next_way(int host) const {
  const std::string& address = machine_.hosts[host].address;
  std::vector<Way> ways;
  if (agent_.tries_srun(machine_.hosts[host]) &&
      (!is_this_host(host) || has_slurm_shell(machine_.hosts[host])))
    ways.emplace_back(the_head, "");
  if (machine_.has_management || is_this_host(host)) ways.emplace_back(the_head, address);
  for (const Cable& cable : machine_.cables) {
    for (const int end : {0, 1}) {
      if (cable.hosts[end] != host || !is_up(cable.hosts[1 - end])) continue;
      const Address& far = cable.addresses[end];
      const bool has_zone = far.is_link_local() && !far.is_ipv4();
      ways.emplace_back(
          cable.hosts[1 - end],
          far.text() + (has_zone ? formatted("%{}", interface_of(cable, 1 - end)) : ""));
    }
  }
  for (int other = 0; !machine_.is_cabled && other < std::ssize(daemons_); ++other) {
    if (!is_this_host(other)) ways.emplace_back(other, address);
  }
  for (const Way& way : ways) {
    if ((way.first == the_head || is_up(way.first)) && !daemons_[host].tried.contains(way))
      return way;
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
    daemon.is_a_step = way->second.empty();
    ++starting;
    if (daemon.parent != the_head) {
      send(ControlMessage(Topic::spawn, daemon.parent, host,
                          agent_.command(machine_.hosts[host], way->second)));
    } else if (daemon.is_a_step) {
      children_.spawn(host, srun_daemon(machine_.hosts[host], agent_.daemon_path()));
    } else if (daemon.is_this_host) {
      children_.spawn(host, local_daemon());
    } else {
      children_.spawn(host, agent_.command(machine_.hosts[host], way->second));
    }
  }
}

void DaemonTree::send(const ControlMessage& message) {
  if (message.host != ControlMessage::all_hosts) return network_.send(message);
  ControlMessage copy = message;
  for (copy.host = 0; copy.host < std::ssize(daemons_); ++copy.host) {
    if (is_up(copy.host)) network_.send(copy);
  }
}

void DaemonTree::watch(Poll& poll) {
  children_.watch(poll);
  network_.watch(poll);
  streams_.watch(poll);
  if (outages_.is_alert()) poll.wake_within(100ms);
}

void DaemonTree::on_ready(int host, const HostFacts& facts) {
  Daemon& daemon = daemons_[host];
  daemon.starting = false;
  daemon.facts = facts;
  if (daemon.is_a_step)
    send(ControlMessage(Topic::variables, host, variables_kept_from_srun(), false));
  const Address& login = facts.login_address;
  const bool is_by_name = daemon.parent == the_head && !daemon.is_this_host;
  const auto is_login = [&](const Cable& cable) {
    return std::ranges::count(cable.addresses, login) != 0;
  };
  const bool has_management =
      is_by_name && !login.is_link_local() && std::ranges::none_of(machine_.cables, is_login);
  outages_.add_host(host, !machine_.is_cabled ? Wiring::switched
                          : has_management    ? Wiring::cables_and_management
                                              : Wiring::cables);
  if (!is_by_name) return;
  // After a long cut, TCP may take as long again to try once more.
  const bool is_known = login != Address::any() && !login.is_link_local();
  network_.stand_by(host, is_known
                              ? std::vector<Endpoint>{{login, facts.relay_port}}
                              : endpoints_to_try(interfaces(), facts.interfaces, facts.relay_port));
}

void DaemonTree::share_network(const std::vector<int>& hosts) {
  std::vector<std::string> nodes;
  const char* own_node = std::getenv("SLURMD_NODENAME");
  for (const int host : hosts) {
    if (!daemons_[host].is_a_step && !is_this_host(host)) return;
    nodes.push_back(daemons_[host].is_a_step || own_node == nullptr ? name(host) : own_node);
  }
  if (std::ranges::none_of(daemons_, &Daemon::is_a_step)) return;
  const auto& variables = network_step_.emplace(nodes).variables();
  for (std::size_t number = 0; number < hosts.size(); ++number) {
    if (const auto found = variables.find(nodes[number]); found != variables.end())
      send(ControlMessage(Topic::variables, hosts[number], found->second, true));
  }
}

void DaemonTree::add_stray_text(const ControlMessage& text,
                                std::vector<ControlMessage>& messages) const {
  std::istringstream lines(text.value<std::string>());
  for (std::string line; std::getline(lines >> std::ws, line);)
    messages.emplace_back(Topic::notice, the_head, formatted("{}: {}", name(text.host), line));
}

// The daemons that it has started end with it.
void DaemonTree::mark_lost(int host) {
  daemons_[host].facts.reset();
  streams_.drop(host);
  outages_.remove_host(host);
  for (int other = 0; other < std::ssize(daemons_); ++other) {
    if (daemons_[other].parent == host && is_up(other)) mark_lost(other);
  }
}

std::optional<ControlMessage> DaemonTree::on_lost(int host, const std::string& cause) {
  Daemon& daemon = daemons_.at(host);
  if (std::exchange(daemon.starting, false) && daemon.first_failure.empty())
    daemon.first_failure = cause;
  if (!is_up(host)) return std::nullopt;
  mark_lost(host);
  const std::string way =
      daemon.parent == the_head ? "" : formatted(" (reached through {})", name(daemon.parent));
  return ControlMessage(Topic::lost, host, formatted("lost {}{}: {}", name(host), way, cause));
}

void DaemonTree::judge_outages(std::vector<ControlMessage>& messages) {
  const OutageWatch::Verdict verdict = outages_.judge(OutageWatch::Clock::now());
  for (const std::string& notice : verdict.notices)
    messages.emplace_back(Topic::notice, the_head, notice);
  if (!verdict.failure.empty()) messages.emplace_back(Topic::lost, the_head, verdict.failure);
  for (const int host : verdict.lost) {
    daemons_[host].facts.reset();
    streams_.drop(host);
  }
}

std::vector<ControlMessage> DaemonTree::receive(const Poll& poll) {
  std::vector<ControlMessage> heard = children_.advance(poll, network_);
  std::ranges::move(network_.receive(), std::back_inserter(heard));
  std::vector<ControlMessage> messages;
  for (ControlMessage& message : heard) {
    if (message.topic == Topic::hung_up) message = children_.explain(message);
    // While its launch link works, that brings the cause.
    if (message.topic == Topic::exited &&
        !network_.link_states().is_up({LinkId::Kind::launch, message.host}))
      message = ControlMessage(Topic::lost, message.host, std::string("its daemon has ended"));
    if (message.topic == Topic::ready) on_ready(message.host, message.value<HostFacts>());
    if (message.topic == Topic::links_changed) {
      outages_.update(network_.link_states(), OutageWatch::Clock::now());
    } else if (message.topic == Topic::lost) {
      if (auto loss = on_lost(message.host, message.value<std::string>()))
        messages.push_back(*loss);
    } else if (message.topic == Topic::stray_text) {
      add_stray_text(message, messages);
    } else if (!streams_.take(message)) {
      messages.push_back(std::move(message));
    }
  }
  judge_outages(messages);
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
      print_if_notice(message);
      if (message.topic != Topic::failure) continue;
      fail(ErrorClass::other, "{}: {}", name(message.host),
           std::get<1>(message.values<int, std::string>()));
    }
  }
  return answers;
}

// By the name in the machine file, or else by the address. 0 if the host has no such interface.
std::uint32_t DaemonTree::interface_of(const Cable& cable, int end) const {
  for (const Interface& interface : facts(cable.hosts[end]).interfaces) {
    if (cable.ports[end].empty() ? interface.has(cable.addresses[end])
                                 : interface.name == cable.ports[end])
      return interface.index;
  }
  return 0;
}

Trial DaemonTree::trial_of(const Cable& cable, int number) const {
  const HostFacts& far = facts(cable.hosts[1]);
  Trial trial{number, cable.hosts[1], cable.addresses[1] != Address::any()};
  if (trial.is_known) {
    trial.endpoints = {{cable.addresses[1], far.relay_port,
                        cable.addresses[1].is_link_local() ? interface_of(cable, 0) : 0}};
    return trial;
  }
  trial.endpoints =
      endpoints_to_try(facts(cable.hosts[0]).interfaces, far.interfaces, far.relay_port);
  // Two names may stand for one computer.
  trial.endpoints.push_back({Address::loopback(), far.relay_port});
  return trial;
}

LinkStates DaemonTree::try_cables(const std::vector<Cable>& cables) {
  std::map<int, std::vector<Trial>> trials;
  for (int number = 0; number < std::ssize(cables); ++number)
    trials[cables[number].hosts[0]].push_back(trial_of(cables[number], number));
  std::vector<int> hosts;
  for (const auto& [host, own] : trials) {
    send(ControlMessage(Topic::try_cables, host, own));
    hosts.push_back(host);
  }
  std::vector<LinkState> states;
  LinkStates merged;
  for (const auto& [host, answer] : await(Topic::tried, hosts)) {
    const auto working = answer.value<std::vector<int>>();
    for (const Trial& trial : trials[host]) {
      const bool works = std::ranges::count(working, trial.cable) != 0;
      if (!works && !trial.is_known) continue;
      merged.merge(states.emplace_back(
          LinkState{{LinkId::Kind::cable, trial.cable}, {host, trial.host}, works ? 1U : 2U}));
    }
  }
  network_.learn(states);
  outages_.update(network_.link_states(), OutageWatch::Clock::now());
  for (int host = 0; host < std::ssize(daemons_); ++host) {
    if (is_up(host)) send(ControlMessage(Topic::cables, host, states, outages_.wiring(host)));
  }
  return merged;
}

}  // namespace pms
