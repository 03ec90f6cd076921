// Lists of hosts, from a file or the command line.
#include <algorithm>
#include <cctype>
#include <cstdint>
#include <span>
#include <sstream>
#include <utility>

#include "base/error.hpp"
#include "base/number.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

int parse_within(std::string_view text, const char* what, int least, int most) {
  const int number = parse_number<int>(text).value_or(-1);
  if (number < least || number > most) {
    fail(ErrorClass::argument, "'{}' is not {} from {} to {}", text, what, least, most);
  }
  return number;
}

int parse_slots(std::string_view text, int least = 1) {
  return parse_within(text, "a number of slots", least, most_slots);
}

// "name" or "name:slots"
Host parse_entry(std::string_view entry) {
  if (entry.find_first_of("+^!") == 0) {
    fail(ErrorClass::argument, "'{}' is not a host's name; list the hosts to use by their names",
         entry);
  }
  const auto [login, slots] = split_host_entry(entry);
  Host host = Host::named(login);
  if (slots) host.slots = parse_slots(*slots);
  return host;
}

bool is_among(std::string_view key, std::initializer_list<std::string_view> keys) {
  return std::ranges::find(keys, key) != keys.end();
}

// Why a key of the other launchers has no effect here. Null for any other key.
const char* why_unused(std::string_view key) {
  if (key == "ifhn") return "addresses are found by trying, or given in a --machine file";
  if (key == "binding") return "--bind-to sets the binding for all hosts";
  if (is_among(key, {"boards", "sockets", "sockets_per_board", "cores", "cores_per_socket"}))
    return "each host finds its own processors";
  return nullptr;
}

void add_line(Machine& machine, std::span<const std::string> words) {
  const auto [login, slots] = split_host_entry(words.front());
  if ((login + slots.value_or("")).find_first_of("=,;[\"") != std::string::npos) {
    fail(ErrorClass::argument, "a line starts with one host's name, not '{}'", words.front());
  }
  Host host = parse_entry(words.front());
  bool has_slots = slots.has_value();
  for (const std::string& setting : words.subspan(1)) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) {
      fail(ErrorClass::argument, "'{}' is not like slots=4; a line has one host", setting);
    }
    std::string key = lowercase(setting.substr(0, equals));
    std::ranges::replace(key, '-', '_');
    const std::string value = setting.substr(equals + 1);
    if (is_among(key, {"slots", "cpu", "count"})) {
      host.slots = parse_slots(value, 0);
      has_slots = true;
    } else if (is_among(key, {"max_slots", "slots_max", "max_cpu", "cpu_max", "max_count",
                              "count_max"})) {
      host.max_slots = parse_slots(value);
      if (!std::exchange(has_slots, true)) host.slots = host.max_slots;
    } else if (is_among(key, {"user", "username", "user_name"})) {
      host.user = Host::named(value + "@host").user;
    } else if (key == "port") {
      host.port = parse_within(value, "a port", 1, UINT16_MAX);
    } else if (const char* reason = why_unused(key)) {
      const std::string notice = formatted("{}= in a hostfile is ignored: {}", key, reason);
      if (std::ranges::count(machine.notices, notice) == 0) machine.notices.push_back(notice);
    } else {
      fail(ErrorClass::argument, "'{}' is none of slots, max_slots, user and port", key);
    }
  }
  if (host.slots > host.max_slots) fail(ErrorClass::argument, "slots is above max_slots");
  if (!has_slots) machine.has_bare_names = true;
  if (host.slots != 0) machine.add(host);
}

// Blanks the /* */ comments, and keeps the numbers of the lines.
std::string without_block_comments(std::string_view text) {
  std::string result(text);
  for (std::size_t at = 0; (at = result.find_first_of("#/", at)) != std::string::npos;) {
    if (result.compare(at, 2, "/*") != 0) {
      at = result[at] == '#' || result[at + 1] == '/' ? result.find('\n', at) : at + 1;
      continue;
    }
    const std::size_t end = result.find("*/", at + 2);
    if (end == std::string::npos) break;
    for (; at < end + 2; ++at) result[at] = result[at] == '\n' ? '\n' : ' ';
  }
  return result;
}

// Spaces around = and : part nothing.
std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words;
  const std::string content = line.substr(0, std::min(line.find('#'), line.find("//")));
  require_ascii(content);
  std::istringstream stream(content);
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

std::pair<std::string, std::optional<std::string>> split_host_entry(std::string_view entry) {
  const std::string user(entry.substr(0, entry.rfind('@') + 1));
  std::string host(entry.substr(user.size()));
  const auto is_address = [](const std::string& text) {
    return Address::parse(text.substr(0, text.find('%'))).has_value();
  };
  if (is_address(host)) return {user + host, std::nullopt};
  std::size_t end = host.starts_with('[') ? host.find(']') : std::string::npos;
  if (end != std::string::npos && is_address(host.substr(1, end - 1)) &&
      (end + 1 == host.size() || host[end + 1] == ':')) {
    host.erase(end--, 1).erase(0, 1);
  } else {
    end = std::min(host.find(':'), host.size());
  }
  if (end == host.size()) return {user + host, std::nullopt};
  return {user + host.substr(0, end), host.substr(end + 1)};
}

Machine parse_hostfile(std::string_view text, const std::string& name) {
  Machine machine;
  std::vector<std::string> excluded;
  std::istringstream lines(without_block_comments(text));
  int number = 1;
  try {
    for (std::string line; std::getline(lines, line); ++number) {
      const std::vector<std::string> words = words_of(line);
      if (words.empty()) continue;
      if (words.front().starts_with('^')) {
        excluded.push_back(lowercase(words.front().substr(1)));
      } else if (words.front() == "rank" && words.size() > 1 && std::isdigit(words[1][0] & 0xff)) {
        // A rankfile may serve as its own hostfile.
        machine.add(parse_entry(words[1].substr(words[1].find('=') + 1)));
      } else {
        add_line(machine, words);
      }
    }
  } catch (const Error& error) {
    fail(ErrorClass::argument, "{}:{}: {}", name, number, error.what());
  }
  const auto is_excluded = [&excluded](const auto& host) {
    return std::ranges::count(excluded, lowercase(host.name)) != 0;
  };
  // Hosts that are repeated have a slot for each line, under any launcher.
  if (machine.listing.size() > machine.hosts.size()) machine.has_bare_names = false;
  std::erase_if(machine.hosts, is_excluded);
  std::erase_if(machine.listing, is_excluded);
  return finished(machine, name);
}

Machine parse_host_list(std::string_view text) {
  Machine machine;
  std::istringstream entries{std::string(text)};
  for (std::string entry; std::getline(entries >> std::ws, entry, ',');)
    machine.add(parse_entry(entry));
  return finished(machine, "-H");
}

}  // namespace pms
