// The ranks that run on this host.
#pragma once

#include "job/job.hpp"
#include "pmsrun/crew.hpp"
#include "pmsrun/order.hpp"
#include "pmsrun/process.hpp"

namespace pms {

// What the ranks of a host need for the tcp link.
struct Network {
  Secret secret;
  std::uint32_t relay_port = 0;
  std::vector<Descriptor> listeners;  // For this host's ranks.
  std::vector<Endpoint> ways;         // For all ranks.
};

// SIGCHLD must wake whoever calls advance().
class Ranks final : public Crew {
 public:
  Ranks(const Order& order, int host, Network network = {});

  void start(std::deque<Output>& outputs, Descriptor input) override;
  void watch(Poll& poll) override;
  void advance(const Poll& poll, Witness& witness) override;
  bool is_running() const override { return running_ != 0; }
  void survey(Witness& witness) override;
  void signal(int number) override;
  void suspend() override;
  void finish(Witness& witness) override;
  std::vector<RankRecord> records() const override;

 private:
  std::vector<Environment> environments() const;
  std::vector<int> starting_order() const;
  JobFiles make_files() const;
  void start_rank(int local, Process::Setup setup);
  void reap(Witness& witness);

  const Order& order_;
  std::vector<WorldRank> own_;
  Network network_;
  std::vector<Environment> environments_;  // By program.
  Binding binding_;
  JobFiles files_;
  Roster roster_;
  std::deque<Process> processes_;
  std::vector<int> lifelines_;  // Of the processes that have not yet hung up or written.
  int running_ = 0;
  bool told_of_join_ = false;
};

}  // namespace pms
