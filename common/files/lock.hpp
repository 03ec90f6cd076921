// A claim on a file's name, which ends with the process that holds it.
//
// It is an flock() on the empty file NAME.pms-lock. The named file cannot carry the lock itself: it
// gets replaced, and on NFS an MPI library locks all of a file that it writes.
#pragma once

#include <sys/file.h>

#include <cerrno>
#include <chrono>
#include <thread>

#include "files/open_file.hpp"

namespace files {

class Lock {
 public:
  static std::string file_for(const std::string& name) { return name + ".pms-lock"; }

  // Waits for so long if another process holds it.
  Lock(int folder, const std::string& name, std::chrono::seconds patience = {})
      : folder_(folder), name_(file_for(name)) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while ((error_ = try_to_take()) == EWOULDBLOCK && std::chrono::steady_clock::now() < deadline)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock() {
    if (error_ == 0 && file_.has_name(folder_, name_)) unlinkat(folder_, name_.c_str(), 0);
  }

  // 0 if it is held, EWOULDBLOCK if another process holds it, or why its file cannot be opened.
  int error() const { return error_; }
  // On a file system without locks, every process seems to hold it.
  bool is_exclusive() const { return is_exclusive_; }

 private:
  int try_to_take() {
    // The last holder may remove the file between our opening and our locking it.
    do {
      if (!file_.open(folder_, name_, O_RDWR | O_CREAT | O_NOFOLLOW, 0666)) return errno;
      if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0) return errno == EWOULDBLOCK ? errno : 0;
    } while (!file_.has_name(folder_, name_));
    is_exclusive_ = true;
    return 0;
  }

  int folder_;
  std::string name_;
  OpenFile file_;
  int error_ = 0;
  bool is_exclusive_ = false;
};

}  // namespace files
