// Joining a job that a scheduler has started under a PMIx server. libpmix is loaded only then.
#pragma once

#include "job/job.hpp"

namespace pms {

// Collective. The process table is this process's own, and the link's memory its host's.
Job join_through_pmix();

}  // namespace pms
