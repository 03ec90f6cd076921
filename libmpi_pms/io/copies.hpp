// A file of which hosts have their own copies, as after staging.
//
// Here `path` is this rank's name for the file, and `copy` is null if it has no copy of its own.
#pragma once

#include <cstdint>
#include <string>

#include "base/work_folder.hpp"
#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

// Collective, at the opening. Ends the job if a copy has data from a separate opening that rank 0's
// file lacks. Returns the hash of rank 0's file, if update_copies() will need it.
std::uint64_t check_copies(Team& team, const std::string& path, const Storage* copy,
                           bool is_to_be_updated);

// Collective, and fails on all ranks or none. Makes each copy equal to rank 0's file. One that
// holds anything but an earlier state of that file is backed up first.
void update_copies(Team& team, const std::string& path, const Storage* copy,
                   std::uint64_t hash_at_opening);

// False outside a staged job of several hosts. When it returns, all hosts can learn of a write.
bool ask_daemon(FileTopic topic, const std::string& path);

}  // namespace pms
