#include "options/mapping_options.hpp"

#include <cctype>

#include "base/error.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

constexpr const char* levels =
    " hwthread core l1cache l2cache l3cache numa socket package board machine";

// One of the `levels` or of `others`, in full.
std::string word_of(const Given& given, std::string word, Text others) {
  // Hydra tells data caches from unified ones.
  if (is_one_of(lowercase(word), "l1dcache l1ucache l2dcache l2ucache l3dcache l3ucache"))
    word.erase(2, 1);
  return completed(given.spelling, word, others + levels);
}

Level level_named(Text word) {
  if (word == "socket") return Level::package;
  for (std::size_t number = 0; number < level_names.size(); ++number) {
    if (word == level_names[number]) return static_cast<Level>(number);
  }
  return Level::host;
}

bool is_number(Text text) { return !text.empty() && std::isdigit(text.front() & 0xff) != 0; }

// "pe=2" gives "pe" and "2".
std::pair<std::string, std::string> key_and_value(Text part) {
  const std::size_t equals = part.find('=');
  return {part.substr(0, equals), equals == std::string::npos ? "" : part.substr(equals + 1)};
}

void take_ranks_per_unit(const Given& given, const Words& parts) {
  if (parts.size() < 3)
    fail(ErrorClass::argument, "{} ppr takes a number and a level, as in ppr:2:node",
         given.spelling);
  const int ranks = parse_count(given.spelling + " ppr", parts[1]);
  const Level level = level_named(word_of(given, parts[2], "node slot"));
  if (level == Level::host) {
    given.options.distribution.per_host = ranks;
    return;
  }
  given.options.policy.map_by = {level};
  given.options.policy.ranks_per_unit = ranks;
}

void take_qualifier(const Given& given, Text kind, Text part) {
  Distribution& distribution = given.options.distribution;
  BindingPolicy& policy = given.options.policy;
  if (is_number(part) && policy.map_by) {
    policy.map_by->count = parse_count(given.spelling, part);
    return;
  }
  const auto [start, value] = key_and_value(part);
  const std::string key = completed(given.spelling, start,
                                    "pe span oversubscribe nooversubscribe nolocal hwtcpus "
                                    "corecpus file pe-list ordered inherit noinherit");
  if (key == "pe") policy.cpus_per_rank = parse_count(given.spelling + " PE", value);
  if (key == "span") distribution.is_even = true;
  if (key == "oversubscribe") given.line.mark_given("nooversubscribe");
  if (key == "nooversubscribe") distribution.keeps_to_slots = true;
  if (key == "nolocal") distribution.avoids_this_host = true;
  if (key == "hwtcpus") policy.cpu = Level::hwthread;
  if (key == "corecpus") policy.cpu = Level::core;
  if (key == "pe-list") policy.cpu_set = value;
  if (key == "ordered") policy.is_ordered = true;
  if (key.ends_with("inherit"))
    given.line.notice(
        formatted("{} :{} is ignored: no job can start another", given.spelling, key));
  if (key != "file") return;
  if (kind == "rankfile") {
    distribution.rankfile = value;
  } else if (distribution.is_sequential) {
    given.options.default_hostfile = value;
    given.line.mark_given("default-hostfile");
  } else {
    fail(ErrorClass::argument, "{} takes a file only for rankfile and seq", given.spelling);
  }
}

// "0+2,1+3"
std::vector<Processors> parse_processors(const Given& given, Text text) {
  std::vector<Processors> sets;
  for (Text set : split(text, ',')) {
    sets.emplace_back();
    for (Text range : split(set, '+')) {
      const std::size_t dash = range.find('-');
      const int first = parse_count(given.spelling + " user", range.substr(0, dash), 0);
      const int last = parse_count(given.spelling + " user", range.substr(dash + 1), first);
      for (int processor = first; processor <= last; ++processor) sets.back().push_back(processor);
    }
  }
  return sets;
}

}  // namespace

void take_map_by(const Given& given) {
  Distribution& distribution = given.options.distribution;
  BindingPolicy& policy = given.options.policy;
  const Words parts = split(given.value(), ':');
  const std::string start = key_and_value(parts.front()).first;
  const std::string kind =
      start.empty() ? "slot"
                    : word_of(given, start, "slot node ppr seq sequential rankfile pe-list");
  std::size_t used = 1;
  if (kind == "ppr") {
    take_ranks_per_unit(given, parts);
    used = 3;
  } else if (kind == "node") {
    distribution.is_even = distribution.is_round_robin = true;
  } else if (kind.starts_with("seq")) {
    distribution.is_sequential = true;
  } else if (kind == "pe-list") {
    used = 0;
  } else if (level_named(kind) != Level::host) {
    policy.map_by = {level_named(kind)};
  }
  if (policy.map_by && policy.map_by->level == Level::hwthread) policy.cpu = Level::hwthread;
  for (Text part : std::span(parts).subspan(used)) take_qualifier(given, kind, part);
  if (kind == "rankfile" && distribution.rankfile.empty())
    fail(ErrorClass::argument, "{} rankfile needs a file, as in rankfile:file=F", given.spelling);
}

void take_bind_to(const Given& given) {
  BindingPolicy& policy = given.options.policy;
  const Words parts = split(given.value(), ':');
  const std::string kind = word_of(given, parts.front(), "none slot node cpu-list cpulist rr user");
  policy.binds = kind != "none";
  policy.bind_to.reset();
  if (kind == "user") {
    policy.processors_in_turn = parse_processors(given, parts.size() == 2 ? parts[1] : "");
    return;
  }
  if (kind == "rr") {
    policy.bind_to = {Level::processor};
  } else if (kind == "slot") {
    policy.bind_to = {Level::core};
  } else if (policy.binds) {
    policy.bind_to = {level_named(kind)};
  }
  if (kind == "hwthread") policy.cpu = Level::hwthread;
  for (Text part : std::span(parts).subspan(1)) {
    if (is_number(part) && policy.bind_to) {
      policy.bind_to->count = parse_count(given.spelling, part);
      continue;
    }
    // Overloading is always allowed, and a binding that the system refuses never ends a job.
    for (Text each : split(part, ',')) {
      const std::string key =
          completed(given.spelling, each, "overload-allowed if-supported ordered report");
      if (key == "ordered") policy.is_ordered = true;
      if (key == "report") given.options.report_bindings = true;
    }
  }
}

void take_rank_by(const Given& given) {
  const Words parts = split(given.value(), ':');
  const std::string kind = word_of(given, parts.front(), "slot node fill span");
  const std::string manner =
      parts.size() > 1 ? completed(given.spelling, parts[1], "span fill") : kind;
  if (manner == "span") {
    given.line.notice(formatted("{} {} goes round the parts of one host before those of the next",
                                given.spelling, given.value()));
  }
  given.line.ranks_by_host = kind == "node";
  if (kind == "node") return;
  const bool is_cyclic = !is_one_of(manner, "slot fill core hwthread board machine");
  given.options.policy.is_cyclic = is_cyclic;
  if (is_cyclic && kind != "span") given.line.ranks_by_level = level_named(kind);
}

void settle_ranking(CommandLine& line) {
  if (line.ranks_by_host) line.options.distribution.is_round_robin = *line.ranks_by_host;
  if (!line.ranks_by_level || *line.ranks_by_level <= Level::core) return;
  std::optional<BindingPolicy::Unit>& map_by = line.options.policy.map_by;
  if (!map_by) map_by = {*line.ranks_by_level};
  if (map_by->level != *line.ranks_by_level)
    fail(ErrorClass::argument, "--rank-by goes round the parts of --map-by; give both one level");
}

}  // namespace pms
