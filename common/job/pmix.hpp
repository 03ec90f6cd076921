// Joining a job that a scheduler has started under a PMIx server. libpmix is loaded only then.
#pragma once

#include <cstdlib>
#include <memory>

#include "job/job.hpp"

namespace pms {

class Pmix {
 public:
  static constexpr bool is_built = PMS_HAS_PMIX;
  static bool is_present() { return std::getenv("PMIX_NAMESPACE") != nullptr; }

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
