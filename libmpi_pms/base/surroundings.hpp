// What a process reads from its host and its environment.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace pms {

std::string host_name();
// Empty if the variable is not set. Throws if it holds anything but a number.
std::optional<std::uint32_t> number_in_environment(const char* variable);

}  // namespace pms
