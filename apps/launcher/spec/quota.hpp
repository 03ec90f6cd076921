// The share of the processors that a container allows.
#pragma once

#include <filesystem>
#include <optional>

namespace pms {

// In processors: the tightest limit on this process's control groups, in version 1 or 2. `root` is
// the folder that holds proc/ and sys/.
std::optional<double> processor_quota(const std::filesystem::path& root = "/");

}  // namespace pms
