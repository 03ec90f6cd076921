// Where in its host this process is bound.
#pragma once

#include <optional>
#include <string>

namespace pms {

// Which instance of a resource, such as "Core" or "NUMANode" in hwloc's words, holds all the
// processors that this process may use. Nothing if none does, or if the host has no such resource.
std::optional<int> enclosing_instance(const std::string& resource);

}  // namespace pms
