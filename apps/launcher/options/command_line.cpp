#include "options/command_line.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <utility>

#include "base/error.hpp"
#include "choices/overrides.hpp"
#include "cluster/text_file.hpp"
#include "net/port_range.hpp"
#include "options/foreign_options.hpp"
#include "options/mapping_options.hpp"
#include "options/own_options.hpp"

namespace pms {
namespace {

// "-n4" and "-xA=1" have their values attached, but "-xtern" is more likely a slip for "-xterm".
bool has_attached_value(Text word) {
  if (word.size() < 3 || word[1] == '-') return false;
  const OwnOption* option = find_own_option(word.substr(1, 1));
  if (option == nullptr || option->arity() != 1) return false;
  const std::string rest = word.substr(2);
  return word[1] == 'H' || std::getenv(rest.c_str()) != nullptr ||
         rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz-") != std::string::npos ||
         (word[1] == 'f' && std::filesystem::exists(rest));
}

// Neither launcher knows quotes in such a file.
Words words_before_comment(Text line) {
  Words words = words_in(line.substr(0, line.find('#')));
  words.erase(std::ranges::find_if(words, [](Text word) { return word.starts_with("//"); }),
              words.end());
  return words;
}

}  // namespace

void CommandLine::notice(Text text) {
  if (std::ranges::count(options.notices, text) == 0) options.notices.push_back(text);
}

// A section without a program lends its options to the next one.
void CommandLine::read(const Words& words) {
  for (auto word = words.begin(); word != words.end();) {
    const auto colon = std::find(word, words.end(), ":");
    while (word != colon && word->starts_with('-') && *word != "--")
      word = read_option(word, colon);
    if (word != colon && *word == "--") ++word;
    section.program.command.assign(word, colon);
    if (word != colon) sections_.push_back(std::exchange(section, outer_));
    word = colon + (colon != words.end() ? 1 : 0);
  }
}

void CommandLine::apply(const Words& words) {
  for (auto word = words.begin(); word != words.end();) word = read_option(word, words.end());
}

CommandLine::Word CommandLine::read_option(Word word, Word end) {
  const std::size_t equals = word->find('=');
  std::string spelling = word->substr(0, equals);
  std::string name = spelling.substr(spelling.starts_with("--") ? 2 : 1);
  Words values;
  if (equals != std::string::npos) values.push_back(word->substr(equals + 1));

  const OwnOption* own = find_own_option(name);
  std::optional<int> arity = own != nullptr ? own->arity() : foreign_arity(name);
  if (!arity) {
    if (!has_attached_value(*word)) {
      fail(ErrorClass::argument, "there is no option {}; see pmsrun --help", spelling);
    }
    spelling = word->substr(0, 2);
    values = {word->substr(2)};
    own = find_own_option(word->substr(1, 1));
    arity = 1;
  }
  // Hydra's -env takes NAME VALUE or NAME=VALUE.
  const auto is_whole = [&] {
    return std::ssize(values) >= *arity || (is_one_of(name, "env genv") && !values.empty() &&
                                            values.front().find('=') != std::string::npos);
  };
  for (++word; !is_whole(); ++word) {
    if (word == end) {
      fail(ErrorClass::argument, "{} needs {}; see pmsrun --help", spelling,
           *arity == 1 ? "a value" : "two values");
    }
    values.push_back(*word);
  }

  if (*arity == 0 && !values.empty() && !parse_truth(values.front())) {
    // As in --strict=false.
  } else if (own == nullptr) {
    apply_foreign_option(*this, name, spelling, *arity == 0 ? Words() : values);
  } else if (own->scope == Scope::deferred) {
    deferred_.emplace(own, values);
  } else if (own->scope != Scope::job || is_in_force(own->name(), spelling, values)) {
    own->take({*this, options, spelling, values});
  }
  return word;
}

bool CommandLine::is_in_force(Text name, Text spelling, const Words& values) {
  const bool is_new = given_.insert(name).second;
  if (takes_defaults_) return is_new;
  const auto [earlier, is_first] = job_values_.try_emplace(name, sections_.size(), values);
  if (earlier->second.first != sections_.size() && earlier->second.second != values) {
    fail(ErrorClass::argument,
         "{} is for the whole job, so give it once; a --rankfile places each rank on its own",
         spelling);
  }
  if (is_first && !sections_.empty() && !values.empty())
    notice(formatted("{} holds for all the programs of the job", spelling));
  return true;
}

void CommandLine::read_program_files() {
  const Words files = std::exchange(program_files, {});
  if (files.empty()) return;
  if (!sections_.empty()) {
    fail(ErrorClass::argument, "{} names the programs, so put '{}' there too", files.front(),
         sections_.front().program.command.front());
  }
  options.hosts = std::exchange(section.hosts, {});
  outer_ = section;
  for (Text file : files) {
    const Words lines = split(read_text_file(file), '\n');
    std::size_t number = 0;
    try {
      for (; number < lines.size(); ++number) {
        read(words_before_comment(lines[number]));
        if (!program_files.empty())
          fail(ErrorClass::argument, "a file of programs cannot name another; join them");
      }
    } catch (const Error& error) {
      fail(ErrorClass::argument, "{}:{}: {}", file, number + 1, error.what());
    }
  }
  if (sections_.empty()) fail(ErrorClass::argument, "{} names no program", files.front());
}

// Hosts that only the first program names are the whole job's.
void CommandLine::settle_hosts() {
  HostChoice& first = sections_.front().hosts;
  const auto later = std::span(sections_).subspan(1);
  const auto has_a_file = [](const Section& each) { return !each.hosts.file.empty(); };
  if (options.hosts.file.empty() && std::ranges::none_of(later, has_a_file))
    options.hosts.file = std::exchange(first.file, {});
  // Beside a hostfile, the list picks hosts for the first program alone.
  if (options.hosts.list.empty() && first.file.empty() &&
      std::ranges::all_of(later, &HostChoice::empty, &Section::hosts) &&
      (options.hosts.file.empty() || later.empty())) {
    options.hosts.list = std::exchange(first.list, {});
  }
  if (std::ranges::all_of(sections_, &HostChoice::empty, &Section::hosts)) return;
  for (const Section& each : sections_) options.program_hosts.push_back(each.hosts);
}

// Ranks that chose differently would not meet. So all get one list, whatever their own program's
// options say and whatever a login on their host sets. It is applied here too, which checks it.
void CommandLine::settle_choices() {
  const std::string name = choices_variable;
  const auto sets_it = [&name](Text entry) { return split(entry, '=').front() == name; };
  std::optional<std::string> given;
  for (const Section& each : sections_) {
    const Words exports = each.exports.on_top_of(common_exports);
    const auto last = std::find_if(exports.rbegin(), exports.rend(), sets_it);
    if (last == exports.rend()) continue;
    const std::string its_list = last->substr(std::min(name.size() + 1, last->size()));
    if (given && *given != its_list)
      fail(ErrorClass::argument, "{} is for the whole job, so give it once, or use --choose", name);
    given = its_list;
  }
  const char* inherited = std::getenv(choices_variable);
  std::string list = given.value_or(inherited != nullptr ? inherited : "");
  override_choices(name, list);
  for (Text choice : choices) {
    override_choices("--choose", choice);
    list += (list.empty() ? "" : ",") + choice;
  }
  job_variables.push_back(list.empty() ? name : name + "=" + list);
}

void CommandLine::finish() {
  for (const auto& [option, values] : deferred_)
    option->take({*this, options, "--" + option->name(), values});
  const bool is_unfinished = section.program.ranks != outer_.program.ranks ||
                             section.exports.entries != outer_.exports.entries ||
                             section.program.folder != outer_.program.folder ||
                             !section.hosts.empty();
  if (sections_.empty() || is_unfinished) sections_.push_back(section);
  settle_hosts();
  settle_ranking(*this);
  if (default_hostfile_is_hydras && options.hosts.empty() && options.machine_file.empty())
    options.distribution.wraps_around = true;
  // Hydra, unlike Open MPI, passes the whole environment to other hosts.
  if (options.distribution.wraps_around && !common_exports.inheritance)
    common_exports.inheritance = Exports::Inheritance::all;
  common_exports.entries.insert(common_exports.entries.begin(), listed_exports.entries.begin(),
                                listed_exports.entries.end());
  settle_choices();
  for (Section& each : sections_) {
    Words& exports = each.program.exports = each.exports.on_top_of(common_exports);
    exports.insert(exports.end(), job_variables.begin(), job_variables.end());
    options.programs.push_back(each.program);
    for (const Exports* given : {&common_exports, &each.exports})
      std::ranges::copy(given->entries, std::back_inserter(options.named_variables));
    // The launcher opens the ranks' ports for them.
    for (Text entry : exports) {
      const std::string name = entry.substr(0, entry.find('='));
      if (name != entry && names_open_ports(name))
        setenv(name.c_str(), entry.c_str() + name.size() + 1, 1);
    }
  }
  // Open MPI 5.0, unlike 4.1 and Hydra, gives the first program's variables to all.
  const auto sets_variables = [this](const Section& each) {
    return each.exports.entries != outer_.exports.entries;
  };
  if (sections_.size() > 1 && sets_variables(sections_.front()) &&
      std::ranges::count_if(sections_, sets_variables) == 1) {
    notice("the first program's variables are for it alone; --genv sets one for all programs");
  }
}

}  // namespace pms
