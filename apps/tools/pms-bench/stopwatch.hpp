// Times a pattern in batches, each on its slowest rank.
#pragma once

#include "core_distance.hpp"
#include "pattern.hpp"

namespace bench {

struct Figure {
  double value = 0;
  double line_nanoseconds = 0;  // The cores' distance, or 0 if it was not measured.
};

// The median microseconds for a repeat, over batches that take `seconds` or more in all. With a
// `distance`, only those count during which the cores stayed at their commonest one.
Figure microseconds_for(Payload& payload, const Operation& repeat, double seconds,
                        CoreDistance* distance);

}  // namespace bench
