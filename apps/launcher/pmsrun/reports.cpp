#include "reports.hpp"

#include "base/error.hpp"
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

}  // namespace

bool write_reports(const JobSpec& spec, const Options& options, std::vector<RankRecord> records,
                   int status) {
  const Report report(facts_of(spec, options, status), std::move(records));
  if (report.advice) std::fprintf(stderr, "pmsrun: %s\n", advice_in_words(report).c_str());
  bool all_written = true;
  for (const Destination& destination : destinations_of(options)) {
    try {
      destination.check_replaces_only_a_report();
      destination.write(report);
    } catch (const Error& error) {
      std::fprintf(stderr, "pmsrun: %s\n", error.what());
      all_written = false;
    }
  }
  return all_written;
}

}  // namespace pms
