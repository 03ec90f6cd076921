// Settings that libfabric and its providers take only from the environment.
#pragma once

#include "job/job.hpp"

namespace pms {

// It must come before libfabric is loaded. What the user has set stays.
void set_provider_defaults(const Job& job);

}  // namespace pms
