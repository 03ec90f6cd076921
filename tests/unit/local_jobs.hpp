// For unit tests: every rank of a job, inside one process. On tcp, two share each host.
#pragma once

#include <unistd.h>

#include <deque>
#include <vector>

#include "job/job.hpp"

namespace pms {

inline std::deque<Job> local_jobs(const JobPlan& plan) {
  std::vector<Place> places(plan.mesh.size());
  std::vector<Listener> listeners(places.size());
  for (int number = 0; number < plan.mesh.size(); ++number) {
    places[number] = {.node = Node{number}, .card = number, .host = number / 2};
    if (!uses_sockets(plan.link)) continue;
    listeners[number] = listen_on(Address::loopback());
    places[number].addresses = {Address::loopback()};
    places[number].port = listeners[number].port();
  }
  JobFiles files = JobFiles::create(plan, places);
  std::deque<Job> jobs;
  for (int rank = 0; rank < plan.mesh.size(); ++rank) {
    if (uses_sockets(plan.link) && rank % 2 == 0) files.link = create_memory_file("pms-link");
    jobs.emplace_back(JobFiles{Descriptor(dup(files.process_table.get())),
                               Descriptor(dup(files.link.get())), std::move(listeners[rank])},
                      WorldRank{rank});
  }
  return jobs;
}

}  // namespace pms
