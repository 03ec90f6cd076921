// The table of choices, for messages and waiting. MPI_Init reads these, and they stay so.
#pragma once

#include "choices/choice.hpp"

namespace pms {

struct MessageChoices {
  Choices table;

  // clang-format off
  Choice eager_limit{table, "eager_limit", Choice::Unit::bytes, {256 * kib, 0, 256 * kib},
    "The longest message that is sent before its receive is posted."};
  // clang-format on
};

const MessageChoices& message_choices();

}  // namespace pms
