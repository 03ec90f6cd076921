// The launcher keeps several descriptors for each rank. If each new rank had to copy and close them
// all, starting a job would take a time that grows with the square of its size. So they are kept at
// high numbers, and a new rank copies only the low end of the launcher's table.
#pragma once

#include <optional>

#include "base/descriptor.hpp"

namespace pms {

// Moves a descriptor that no later rank needs to a high number, if one is free.
Descriptor set_aside(Descriptor descriptor);

// The highest descriptor that a rank must copy: `needed`, or one that the launcher's own caller has
// left open for it. Empty if it had better copy them all.
std::optional<int> last_to_copy(int needed);

// For a child that was cloned with CLONE_FILES. False if it still shares the table.
bool copy_table_up_to(int last);

}  // namespace pms
