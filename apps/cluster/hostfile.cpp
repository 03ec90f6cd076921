// Lists of hosts, from a file, the command line or Slurm.
#include <charconv>
#include <cstdio>
#include <memory>
#include <sstream>

#include "base/error.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

int parse_slots(std::string_view text) {
  int slots = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), slots);
  if (parsed.ptr != text.data() + text.size() || slots < 1 || slots > most_slots) {
    fail(ErrorClass::argument, "'{}' is not a number of slots from 1 to {}", text, most_slots);
  }
  return slots;
}

// "name" or "name:slots"
Host parse_entry(std::string_view entry) {
  const std::size_t colon = entry.find(':');
  Host host = Host::named(entry.substr(0, colon));
  if (colon != std::string_view::npos) host.slots = parse_slots(entry.substr(colon + 1));
  return host;
}

void apply(Host& host, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::string key = lowercase(setting.substr(0, equals));
  const std::string value = setting.substr(equals + 1);
  if (equals == std::string::npos) {
    fail(ErrorClass::argument, "'{}' is not like slots=4; a line has one host", setting);
  }
  if (key == "slots" || key == "cpu" || key == "count") {
    host.slots = parse_slots(value);
  } else if (key == "max_slots" || key == "max-slots") {
    host.max_slots = parse_slots(value);
  } else if (key == "user" || key == "username") {
    host.user = Host::named(value + "@host").user;
  } else if (key != "ifhn" && key != "binding") {  // Addresses and cores are found by trying.
    fail(ErrorClass::argument, "'{}' is none of slots, max_slots and user", key);
  }
}

// Spaces around = and : part nothing.
std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words;
  std::istringstream stream(line.substr(0, std::min(line.find('#'), line.find("//"))));
  for (std::string word; stream >> word;) {
    const auto joins = [](char letter) { return letter == '=' || letter == ':'; };
    if (words.empty() || !(joins(word.front()) || joins(words.back().back()))) words.emplace_back();
    words.back() += word;
  }
  return words;
}

Machine finished(Machine machine, const std::string& source) {
  if (machine.hosts.empty()) fail(ErrorClass::argument, "{} names no host", source);
  machine.arrange_by_names();
  return machine;
}

}  // namespace

Machine parse_hostfile(std::string_view text, const std::string& name) {
  Machine machine;
  std::istringstream lines{std::string(text)};
  int number = 1;
  try {
    for (std::string line; std::getline(lines, line); ++number) {
      const std::vector<std::string> words = words_of(line);
      if (words.empty()) continue;
      if (words.front().find_first_of("=,;[\"") != std::string::npos) {
        fail(ErrorClass::argument, "a line starts with one host's name, not '{}'", words.front());
      }
      Host host = parse_entry(words.front());
      for (const std::string& setting : std::span(words).subspan(1)) apply(host, setting);
      if (host.slots > host.max_slots) fail(ErrorClass::argument, "slots is above max_slots");
      machine.add(host);
    }
  } catch (const Error& error) {
    fail(ErrorClass::argument, "{}:{}: {}", name, number, error.what());
  }
  return finished(machine, name);
}

Machine parse_host_list(std::string_view text) {
  Machine machine;
  std::istringstream entries{std::string(text)};
  for (std::string entry; std::getline(entries >> std::ws, entry, ',');)
    machine.add(parse_entry(entry));
  return finished(machine, "-H");
}

// scontrol expands SLURM_JOB_NODELIST. The tasks are given as in "2(x3),1".
std::optional<Machine> slurm_allocation() {
  const char* tasks = std::getenv("SLURM_TASKS_PER_NODE");
  if (tasks == nullptr || std::getenv("SLURM_JOB_NODELIST") == nullptr) return std::nullopt;
  const std::unique_ptr<FILE, int (*)(FILE*)> names(popen("scontrol show hostnames", "re"), pclose);
  Machine machine;
  std::istringstream runs(tasks);
  for (std::string run; std::getline(runs, run, ',');) {
    const std::size_t bracket = run.find("(x");
    int repeats = bracket == std::string::npos
                      ? 1
                      : parse_slots(run.substr(bracket + 2, run.size() - bracket - 3));
    for (std::array<char, 256> name{}; repeats > 0; --repeats) {
      if (!names || std::fscanf(names.get(), "%255s", name.data()) != 1) {
        fail(ErrorClass::other,
             "scontrol lists too few hosts for SLURM_TASKS_PER_NODE={}; name them with -H", tasks);
      }
      machine.add(parse_entry(name.data() + (":" + run.substr(0, bracket))));
    }
  }
  return finished(machine, "Slurm");
}

}  // namespace pms
