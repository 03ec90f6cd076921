// For files that are written over in place: how to tell one that we wrote from one of the user's,
// and how to keep the user's.
#pragma once

#include <sys/stat.h>

#include <ctime>
#include <filesystem>
#include <string>

#include "base/error.hpp"

namespace pms {

// A writer signs a file with the last six digits of its time of change, in nanoseconds. Any later
// write removes the signature. Unlike an extended attribute, it works on NFS.
enum class Signature : int { output = 141'421, copy = 173'205 };

inline bool is_signed(const struct stat& file, Signature signature) {
  return file.st_mtim.tv_nsec % 1'000'000 == static_cast<int>(signature);
}

// In the millisecond before that of `time`.
inline std::timespec signed_time(std::timespec time, Signature signature) {
  const long millisecond = time.tv_nsec / 1'000'000;
  return {time.tv_sec - (millisecond == 0 ? 1 : 0),
          (millisecond + 999) % 1000 * 1'000'000 + static_cast<int>(signature)};
}

// Copies the file to NAME.~1~, or to the first such name that is free, and returns that name.
inline std::string back_up(const std::string& path) {
  std::error_code error;
  const std::string file = std::filesystem::is_symlink(path, error)
                               ? std::filesystem::canonical(path, error).string()
                               : path;
  for (int number = 1;; ++number) {
    std::string backup = formatted("{}.~{}~", file, number);
    if (std::filesystem::exists(std::filesystem::symlink_status(backup, error))) continue;
    if (std::filesystem::copy_file(file, backup, error)) return backup;
    fail(ErrorClass::io, "cannot keep the old {} as {}: {}", path, backup, error.message());
  }
}

}  // namespace pms
