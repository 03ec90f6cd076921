// Joining a job that a scheduler has started under a PMIx server. libpmix is loaded only then.
#pragma once

#include <memory>

#include "job/job.hpp"

namespace pms {

class Pmix {
 public:
  static bool is_present();

  Pmix();
  Pmix(const Pmix&) = delete;
  Pmix& operator=(const Pmix&) = delete;
  ~Pmix();

  WorldRank rank() const;
  // Collective. The process table is this process's own, and the link's memory its host's.
  JobFiles gather_files();
  // Asks the scheduler to end the job.
  void abort(int status) const;

 private:
  struct Client;
  std::unique_ptr<Client> client_;
};

}  // namespace pms
