// Which files --stage copies, what they are called on the hosts, and where they go.
#pragma once

#include "cluster/archive.hpp"
#include "pmsrun/options.hpp"

namespace pms {

// Just the seed for anything but a regular file, or a link to one.
std::uint64_t hash_of_content(const std::filesystem::path& path, std::uint64_t seed);

// The programs are staged too. Changes their commands to use the new names, and sets the spec's
// work folder, which differs for each copy.
std::vector<Item> stage_files(const std::vector<std::string>& given, const Options& options,
                              JobSpec& spec, std::vector<std::string>& notices);

}  // namespace pms
