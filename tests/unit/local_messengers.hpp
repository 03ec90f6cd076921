// For unit tests: the messengers of every rank of a job, which one thread drives in turn.
#pragma once

#include "links/open_link.hpp"
#include "message/messenger.hpp"
#include "unit/local_jobs.hpp"

namespace pms {

class LocalMessengers {
 public:
  explicit LocalMessengers(const JobPlan& plan) : jobs_(local_jobs(plan)) {
    for (const Job& job : jobs_)
      messengers_.emplace_back(job, *links_.emplace_back(open_link(job)));
  }
  explicit LocalMessengers(int ranks) : LocalMessengers(JobPlan{Mesh({1, 1, ranks})}) {}
  // Two ranks share each host.
  static JobPlan on_hosts(int ranks) { return {Mesh({1, 1, ranks}), LinkKind::tcp}; }

  Messenger& operator[](int rank) { return messengers_[rank]; }

  // On shared memory, this moves all that can move.
  void settle() {
    for (int round = 0; round < 100; ++round) {
      for (Messenger& messenger : messengers_) messenger.catch_up();
    }
  }

 private:
  std::deque<Job> jobs_;
  std::vector<std::unique_ptr<Link>> links_;
  std::deque<Messenger> messengers_;
};

}  // namespace pms
