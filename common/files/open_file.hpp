// An owned file descriptor.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <string>

namespace files {

inline bool is_same(const struct stat& one, const struct stat& other) {
  return one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

// Here and elsewhere, `folder` is an open folder or AT_FDCWD, as for openat().
inline bool exists(int folder, const std::string& name) {
  struct stat status{};
  return fstatat(folder, name.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0;
}

class OpenFile {
 public:
  OpenFile() = default;
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(); }

  // False leaves errno set.
  bool open(int folder, const std::string& name, int flags, mode_t mode = 0) {
    close();
    number_ = openat(folder, name.c_str(), flags | O_CLOEXEC | O_NOCTTY, mode);
    return number_ >= 0;
  }
  int get() const { return number_; }

  // False once the file has been removed or replaced.
  bool has_name(int folder, const std::string& name) const {
    struct stat own{};
    struct stat named{};
    return fstat(number_, &own) == 0 && fstatat(folder, name.c_str(), &named, 0) == 0 &&
           is_same(own, named);
  }

 private:
  void close() {
    if (number_ >= 0) ::close(number_);
    number_ = -1;
  }

  int number_ = -1;
};

}  // namespace files
