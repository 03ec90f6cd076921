// The ranks that run on this host.
#pragma once

#include <list>

#include "job/job.hpp"
#include "ranks/orphans.hpp"
#include "ranks/process.hpp"
#include "ranks/rank_set.hpp"
#include "ranks/stack_tracer.hpp"
#include "spec/job_spec.hpp"

namespace pms {

// What the ranks of a host need for the tcp link.
struct Network {
  Secret secret;
  std::uint32_t relay_port = 0;
  std::vector<Listener> listeners;  // For this host's ranks.
};

// SIGCHLD must wake whoever calls advance().
class LocalRanks final : public RankSet {
 public:
  LocalRanks(const JobSpec& spec, int host, Network network = {});

  // To each rank, on the tcp link.
  void set_routes(const std::vector<Route>& routes) const;
  void start(std::deque<Output>& outputs, Descriptor input) override;
  void watch(Poll& poll) override;
  void advance(const Poll& poll, RankObserver& observer) override;
  bool is_running() const override { return running_ != 0; }
  void survey(RankObserver& observer) override;
  void trace_stacks() override;
  void signal(int number) override;
  void resize(const winsize& window) override;
  void suspend() override;
  void finish(RankObserver& observer, bool succeeded) override;
  std::vector<RankRecord> records() const override;

 private:
  std::vector<Environment> environments() const;
  std::vector<int> starting_order() const;
  JobFiles make_files() const;
  Pipe open_output(int local, Environment& environment) const;
  void start_rank(int local, Process::Setup setup);
  void check_for_mpich(const Process& ended, RankObserver& observer) const;
  void reap(RankObserver& observer);
  bool waits_for_group(const Process& leader, int wait_status) const;

  const JobSpec& spec_;
  std::vector<WorldRank> own_;
  Network network_;
  std::vector<Environment> environments_;  // By program.
  Binding binding_;
  JobFiles files_;
  ProcessTable process_table_;
  Output* standard_output_ = nullptr;
  std::optional<Orphans> orphans_;  // Must end after the processes.
  std::deque<Process> processes_;
  // Ranks whose first process has ended, with its wait status, until their end is reported.
  std::list<std::pair<Process*, int>> ending_;
  int ending_signal_ = 0;  // The last that was sent to end the ranks.
  StackTracer tracer_;
  int running_ = 0;
  bool told_of_join_ = false;
};

}  // namespace pms
