// Files that the user names for a program to write. pms_files/output.py does the same in Python.
#pragma once

#include "files/draft.hpp"

namespace files {

// The absolute name without symbolic links, also if the last one leads to no file yet.
std::string resolved(const std::string& path);
// The same for all names of a regular file, which need not exist yet. Empty for any other kind.
std::string identity_of(const std::string& path);
std::string identity_of(int descriptor);
// Whether writing one would change the other. They need not exist.
bool is_same_file(const std::string& one, const std::string& other);
// The descriptor, if the file is this program's standard output or error.
std::optional<int> own_stream(const std::string& path);

// Replaces a regular file in one step, or makes one. Symbolic links to it and its permissions stay.
class Replacement {
 public:
  // Fails if commit() would not be allowed.
  explicit Replacement(const std::string& path);

  const Draft& draft() const { return draft_; }
  void commit() const;

 private:
  std::string target_;
  Draft draft_;
};

// Fails now if write_file() would, as far as can be told. The file stays as it is.
void check_writable(const std::string& path);
// Through a Replacement where possible. A pipe, a device, the program's own output or a file that
// may be changed but not replaced is written in place.
void write_file(const std::string& path, std::string_view bytes);

}  // namespace files
