// The one place that knows every kind of link.
#pragma once

#include <memory>

#include "fabric/link.hpp"

namespace pms {

std::unique_ptr<Link> open_link(const Job& job);

}  // namespace pms
