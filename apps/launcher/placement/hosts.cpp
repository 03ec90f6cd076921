#include "placement/hosts.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/error.hpp"
#include "cluster/slurm.hpp"
#include "cluster/text_file.hpp"
#include "spec/words.hpp"

namespace pms {
namespace {

Machine read_hostfile(Text file) { return parse_hostfile(read_text_file(file), file); }

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::optional<Machine> batch_allocation() {
  if (auto slurm = slurm_allocation()) return slurm;
  // These have a line for each slot.
  for (const char* name : {"PBS_NODEFILE", "COBALT_NODEFILE", "LOADL_HOSTFILE"}) {
    if (variable(name).empty()) continue;
    Machine machine = read_hostfile(variable(name));
    machine.has_bare_names = false;
    return machine;
  }
  // LSF has "a 4 b 4", and Grid Engine lines like "a 4 queue cores".
  std::string lines;
  if (const Words words = words_in(variable("LSB_MCPU_HOSTS")); !words.empty()) {
    for (std::size_t at = 0; at < words.size(); ++at) lines += words[at] + ":\n"[at % 2];
    return parse_hostfile(lines, "LSB_MCPU_HOSTS");
  }
  const std::string file = variable("PE_HOSTFILE");
  if (file.empty()) return std::nullopt;
  for (Text line : split(read_text_file(file), '\n')) {
    const Words words = words_in(line);
    lines += (words.size() < 2 ? line : words[0] + ":" + words[1]) + "\n";
  }
  return parse_hostfile(lines, file);
}

std::optional<Machine> default_hosts(const Options& options) {
  if (!options.default_hostfile.empty()) return read_hostfile(options.default_hostfile);
  return options.uses_batch_system ? batch_allocation() : std::nullopt;
}

std::optional<int> find_in(const Machine& machine, Text name) {
  if (name.starts_with("+n")) {
    const int number = parse_count("+n", name.substr(2), 0);
    return number < std::ssize(machine.hosts) ? std::optional(number) : std::nullopt;
  }
  if (const auto found = machine.find(name)) return found;
  if (!names_this_host({{Host::named(name)}}, 0)) return std::nullopt;
  for (int host = 0; host < std::ssize(machine.hosts); ++host) {
    if (names_this_host(machine, host)) return host;
  }
  return std::nullopt;
}

bool exclude(Machine& machine, Text name) {
  const std::optional<int> host = find_in(machine, name);
  if (host) machine.hosts[*host].is_excluded = true;
  return host.has_value();
}

// The list's hosts with the list's slots, and with whatever else `whole` says of them.
Machine picked(const Machine& whole, Text list) {
  Machine machine;
  for (Text entry : split(list, ',')) {
    if (entry.empty()) continue;
    const auto [name, slots] = split_host_entry(entry);
    const std::optional<int> found = find_in(whole, name.substr(name.rfind('@') + 1));
    if (!found) fail(ErrorClass::argument, "-H {}: the job's list of hosts has no such host", name);
    Host host = whole.hosts[*found];
    if (name.find('@') != std::string::npos) host.user = Host::named(name).user;
    host.slots = slots ? parse_count("-H " + name, *slots) : 1;
    machine.add(host);
    machine.hosts[*machine.find(host.name)].max_slots = host.max_slots;
  }
  if (machine.hosts.empty()) fail(ErrorClass::argument, "-H names no host");
  machine.arrange_by_names();
  return machine;
}

// A list picks from its own file, else from the job's, and for "+n0" from the default hosts.
Machine chosen(const HostChoice& choice, const Options& options) {
  const std::string& file = choice.file.empty() ? options.hosts.file : choice.file;
  if (choice.list.empty()) return read_hostfile(file);
  if (!file.empty()) return picked(read_hostfile(file), choice.list);
  if (choice.list.find("+n") != std::string::npos) {
    if (const auto defaults = default_hosts(options)) return picked(*defaults, choice.list);
  }
  return parse_host_list(choice.list);
}

std::optional<Machine> common_hosts(const Options& options) {
  if (!options.machine_file.empty())
    return parse_machine_file(read_text_file(options.machine_file), options.machine_file);
  if (!options.hosts.empty()) return chosen(options.hosts, options);
  const bool all_have_their_own = !options.program_hosts.empty() &&
                                  std::ranges::none_of(options.program_hosts, &HostChoice::empty);
  if (all_have_their_own) return std::nullopt;
  if (auto defaults = default_hosts(options)) return defaults;
  if (options.distribution.rankfile.empty()) return std::nullopt;
  Machine named;
  for (const RankLine& line : read_rankfile(options.distribution.rankfile))
    named.add(Host::named(line.host.starts_with('+') ? "localhost" : line.host));
  return named;
}

}  // namespace

HostPool::HostPool(const Options& options) {
  const std::optional<Machine> common = common_hosts(options);
  if (common) machine = *common;
  for (const HostChoice& choice : options.program_hosts) {
    const Machine& own =
        of_program.emplace_back(choice.empty() ? Machine() : chosen(choice, options));
    machine.notices.insert(machine.notices.end(), own.notices.begin(), own.notices.end());
    for (const Host& host : own.hosts) {
      if (common && find_in(*common, host.name)) continue;
      machine.add(host);
      machine.mesh.reset();
    }
  }
  is_given = !machine.hosts.empty();
  if (!is_given) machine = parse_host_list("localhost");
  // A batch system may not have given the job that host anyway.
  const bool are_named = !options.hosts.empty() || !options.machine_file.empty();
  for (Text name : options.excluded_hosts) {
    if (!exclude(machine, name) && are_named)
      fail(ErrorClass::argument, "--exclude {}: the job's list of hosts has no such host", name);
    for (Machine& own : of_program) exclude(own, name);
  }
}

std::optional<int> HostPool::find(Text name) const { return find_in(machine, name); }

std::vector<RankLine> read_rankfile(Text file) {
  std::vector<RankLine> ranks;
  int number = 0;
  for (std::string line : split(read_text_file(file), '\n')) {
    const std::string place = formatted("{}:{}", file, ++number);
    std::ranges::replace(line, '=', ' ');
    line = line.substr(0, std::min(line.find('#'), line.find("//")));
    require_ascii(line, place);
    const Words words = words_in(line);
    if (words.empty()) continue;
    const bool has_slots = words.size() >= 5 && is_one_of(lowercase(words[3]), "slot slots");
    if (lowercase(words[0]) != "rank" || (words.size() != 3 && !has_slots))
      fail(ErrorClass::argument, "{}: a line is like: rank 0=HOST slot=0-1", place);
    const std::size_t rank = parse_count(place + ": rank", words[1], 0);
    ranks.resize(std::max(ranks.size(), rank + 1));
    if (!ranks[rank].host.empty())
      fail(ErrorClass::argument, "{}: rank {} is given twice", place, rank);
    ranks[rank].host = words[2];
    for (std::size_t at = 4; at < words.size(); ++at) ranks[rank].slots += words[at];
  }
  const auto missing = std::ranges::find(ranks, "", &RankLine::host);
  if (ranks.empty() || missing != ranks.end())
    fail(ErrorClass::argument, "{} has no line for rank {}", file, missing - ranks.begin());
  return ranks;
}

}  // namespace pms
