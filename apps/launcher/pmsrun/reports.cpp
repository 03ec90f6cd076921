#include "pmsrun/reports.hpp"

#include "base/error.hpp"
#include "pmsrun/input_files.hpp"
#include "report/page.hpp"

namespace pms {
namespace {

JobFacts facts_of(const JobSpec& spec, const Options& options, int status) {
  JobFacts facts{.mesh = spec.mesh(), .link = spec.style.link, .status = status};
  for (const Program& program : options.programs) {
    if (!facts.command.empty()) facts.command.emplace_back(":");
    facts.command.insert(facts.command.end(), program.command.begin(), program.command.end());
  }
  for (const JobSpec::Rank& rank : spec.ranks) {
    facts.nodes.push_back(rank.node);
    facts.hosts.push_back(spec.hosts[rank.host]);
  }
  return facts;
}

// Adds where a report goes, once that is known to harm no other file.
const Destination& add_destination(std::vector<Destination>& earlier, const Destination& given,
                                   const Options& options, const InputFiles& inputs, int copy) {
  const Destination destination =
      options.is_a_copy || options.copies > 1 ? given.for_copy(copy) : given;
  for (const Destination& other : earlier) destination.check_apart_from(other);
  inputs.check_spared(destination.path(), "--report");
  destination.check_replaces_no_other_json();
  return earlier.emplace_back(destination);
}

}  // namespace

void check_reports(const Options& options) {
  if (options.is_a_copy || options.reports.empty()) return;
  const InputFiles inputs(options);
  for (int copy = 0; copy < options.copies; ++copy) {
    std::vector<Destination> earlier;
    for (const Destination& given : options.reports)
      add_destination(earlier, given, options, inputs, copy);
  }
}

bool write_reports(const JobSpec& spec, const Options& options, std::vector<RankRecord> records,
                   int status) {
  const Report report(facts_of(spec, options, status), std::move(records));
  if (report.advice) std::fprintf(stderr, "pmsrun: %s\n", advice_in_words(report).c_str());
  const InputFiles inputs(options);
  bool all_written = true;
  std::vector<Destination> earlier;
  for (const Destination& given : options.reports) {
    try {
      add_destination(earlier, given, options, inputs, options.copy).write(report);
    } catch (const Error& error) {
      std::fprintf(stderr, "pmsrun: %s\n", error.what());
      all_written = false;
    }
  }
  return all_written;
}

}  // namespace pms
