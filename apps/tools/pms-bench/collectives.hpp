// Every collective, with a block for each rank or for each pair of ranks.
#pragma once

#include "pattern.hpp"

namespace bench {

std::vector<Pattern> collectives();

}  // namespace bench
