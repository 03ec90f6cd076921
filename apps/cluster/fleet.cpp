#include "cluster/fleet.hpp"

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "base/error.hpp"
#include "base/surroundings.hpp"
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

Fleet::Fleet(const Machine& machine, const std::vector<int>& wanted, Agent agent)
    : machine_(machine),
      agent_(std::move(agent)),
      stations_(machine.hosts.size()),
      branches_(Secret::random(), wanted.size() > 1 ? Address::any() : Address::loopback()) {
  for (int host = 0; host < std::ssize(stations_); ++host) {
    stations_[host].is_this_host = names_this_host(machine, host);
  }
  for (const int host : wanted) stations_[host].wanted = true;
  const auto missing = [&] {
    return std::ranges::find_if_not(wanted, [this](int host) { return is_up(host); });
  };
  const auto is_starting = [](const Station& station) { return station.starting; };

  auto last_success = std::chrono::steady_clock::now();
  while (missing() != wanted.end() || std::ranges::any_of(stations_, is_starting)) {
    const bool patient =
        machine.is_cabled || std::chrono::steady_clock::now() < last_success + longest_search;
    if (missing() != wanted.end() && patient) start_more();
    if (std::ranges::none_of(stations_, is_starting)) {
      if (!machine.is_cabled || std::ranges::all_of(stations_, &Station::wanted)) {
        const std::string& cause = stations_[*missing()].first_failure;
        fail(ErrorClass::other, "cannot start on {}: {}", name(*missing()),
             cause.empty()
                 ? "no cable leads there from this host, and there is no management network"
                 : cause);
      }
      for (Station& station : stations_) station.wanted = true;
      continue;
    }
    for (const Note& note : next_notes()) {
      if (note.topic == Topic::lost) throw Error(ErrorClass::other, note.value<std::string>());
      last_success = std::chrono::steady_clock::now();
    }
  }
}

std::optional<Fleet::Way> Fleet::next_way(int host) const {
  const std::string& address = machine_.hosts[host].address;
  std::vector<Way> ways;
  if (machine_.has_management || is_this_host(host)) ways.emplace_back(head, address);
  for (const Cable& cable : machine_.cables) {
    for (const int end : {0, 1}) {
      if (cable.hosts[end] == host)
        ways.emplace_back(cable.hosts[1 - end], cable.addresses[end].text());
    }
  }
  for (int other = 0; !machine_.is_cabled && other < std::ssize(stations_); ++other) {
    if (!is_this_host(other)) ways.emplace_back(other, address);
  }
  for (const Way& way : ways) {
    if ((way.first == head || is_up(way.first)) && !stations_[host].tried.contains(way)) return way;
  }
  return std::nullopt;
}

void Fleet::start_more() {
  auto starting = std::ranges::count_if(stations_, &Station::starting);
  for (int host = 0; host < std::ssize(stations_) && starting < most_starting; ++host) {
    Station& station = stations_[host];
    const auto way =
        station.wanted && !station.starting && !is_up(host) ? next_way(host) : std::nullopt;
    if (!way) continue;
    station.tried.insert(*way);
    station.parent = way->first;
    station.starting = true;
    ++starting;
    if (station.parent != head) {
      send(Note(Topic::spawn, station.parent, host,
                agent_.command(machine_.hosts[host], way->second)));
    } else if (station.is_this_host) {
      branches_.spawn(host, {own_prefix() + "/bin/pmsrun", "--daemon"});
    } else {
      branches_.spawn(host, agent_.command(machine_.hosts[host], way->second));
    }
  }
}

void Fleet::watch(Poll& poll) {
  branches_.watch(poll);
  flows_.watch(poll);
}

void Fleet::mark_lost(int host) {
  stations_[host].facts.reset();
  flows_.drop(host);
  for (int other = 0; other < std::ssize(stations_); ++other) {
    if (stations_[other].parent == host && is_up(other)) mark_lost(other);
  }
}

std::vector<Note> Fleet::receive(const Poll& poll) {
  std::vector<Note> heard;
  std::vector<Note> notes;
  branches_.receive(poll, heard);
  for (Note& note : heard) {
    Station& station = stations_.at(note.host);
    if (note.topic == Topic::lost && std::exchange(station.starting, false)) {
      if (station.first_failure.empty()) station.first_failure = note.value<std::string>();
      continue;
    }
    if (note.topic == Topic::lost) {
      const std::string way =
          station.parent == head ? "" : formatted(" (reached through {})", name(station.parent));
      note = Note(Topic::lost, note.host,
                  formatted("lost {}{}: {}", name(note.host), way, note.value<std::string>()));
      mark_lost(note.host);
    } else if (note.topic == Topic::ready) {
      station.starting = false;
      station.facts = note.value<HostFacts>();
    }
    if (!flows_.take(note)) notes.push_back(std::move(note));
  }
  flows_.advance(poll);
  return notes;
}

std::vector<Note> Fleet::next_notes() {
  Poll poll;
  watch(poll);
  poll.wait();
  return receive(poll);
}

std::map<int, Note> Fleet::await(Topic topic, const std::vector<int>& hosts) {
  std::map<int, Note> answers;
  while (answers.size() < hosts.size()) {
    for (const Note& note : next_notes()) {
      if (note.topic == topic) answers.emplace(note.host, note);
      if (note.topic == Topic::lost) throw Error(ErrorClass::other, note.value<std::string>());
      if (note.topic == Topic::cable_lost) throw Error(ErrorClass::other, cable_loss(note));
      if (note.topic != Topic::failure) continue;
      fail(ErrorClass::other, "{}: {}", name(note.host),
           std::get<1>(note.values<int, std::string>()));
    }
  }
  return answers;
}

std::string Fleet::cable_loss(const Note& note) const {
  return formatted("lost the {} between {} and {}", machine_.is_cabled ? "cable" : "connection",
                   name(note.host), machine_.hosts.at(note.value<int>()).name);
}

std::vector<Cable> Fleet::try_cables(const std::map<int, std::vector<Trial>>& trials) {
  std::vector<int> hosts;
  for (const auto& [host, own] : trials) {
    send(Note(Topic::try_cables, host, own));
    hosts.push_back(host);
  }
  std::vector<Cable> working;
  for (const auto& [host, answer] : await(Topic::tried, hosts)) {
    for (const Cable& cable : answer.value<std::vector<Cable>>()) working.push_back(cable);
  }
  return working;
}

}  // namespace pms
