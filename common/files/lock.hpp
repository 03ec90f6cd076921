// A claim on a file's name, which ends with the process that holds it.
//
// It is an flock() on the empty file NAME.pms-lock. The named file cannot carry the lock itself: it
// gets replaced, and on NFS an MPI library locks all of a file that it writes.
#pragma once

#include <chrono>

#include "files/open_file.hpp"

namespace files {

class Lock {
 public:
  static std::string file_for(const std::string& name) { return name + ".pms-lock"; }

  // Waits for so long if another process holds it.
  Lock(int folder, const std::string& name, std::chrono::seconds patience = {});
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock();

  // 0 if it is held, EWOULDBLOCK if another process holds it, or why its file cannot be opened.
  int error() const { return error_; }
  // On a file system without locks, every process seems to hold it.
  bool is_exclusive() const { return is_exclusive_; }

 private:
  int try_to_take();

  int folder_;
  std::string name_;
  OpenFile file_;
  int error_ = 0;
  bool is_exclusive_ = false;
};

}  // namespace files
