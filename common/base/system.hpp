// What a process reads from its host and its environment.
#pragma once

#include <sys/resource.h>

#include <cstdint>
#include <optional>
#include <string>

namespace pms {

std::string host_name();
// Empty if the variable is not set. Throws if it holds anything but a number.
std::optional<std::uint32_t> number_in_environment(const char* variable);

// What to add to the text of `error`, an errno, if a resource limit may be its cause.
std::string advice_on_limits(int error);

// For a program of ours, not for the library: gives new threads small stacks whatever `ulimit -s`
// says, so that they fit `ulimit -v`. Throws if the first thread's is too small.
void size_stacks();

// Allows as many open files as the system does, and returns the limit from before the first call.
rlimit raise_file_limit();

}  // namespace pms
