// For unit tests: runs a function on every rank of a job, with a thread for each.
#pragma once

#include <functional>
#include <thread>

#include "links/open_link.hpp"
#include "unit/local_jobs.hpp"

namespace pms {

inline void on_each_rank(const JobPlan& plan, const std::function<void(const Job&, Link&)>& body) {
  const std::deque<Job> jobs = local_jobs(plan);
  std::vector<std::unique_ptr<Link>> links;
  links.reserve(jobs.size());
  for (const Job& job : jobs) links.push_back(open_link(job));
  std::vector<std::jthread> threads;
  threads.reserve(jobs.size());
  for (const Job& job : jobs)
    threads.emplace_back(body, std::cref(job), std::ref(*links[index(job.rank())]));
}

}  // namespace pms
