#include "files/lock.hpp"

#include <sys/file.h>

#include <cerrno>
#include <thread>

namespace files {

Lock::Lock(int folder, const std::string& name, std::chrono::seconds patience)
    : folder_(folder), name_(file_for(name)) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while ((error_ = try_to_take()) == EWOULDBLOCK && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

Lock::~Lock() {
  if (error_ == 0 && file_.has_name(folder_, name_)) unlinkat(folder_, name_.c_str(), 0);
}

int Lock::try_to_take() {
  // The last holder may remove the file between our opening and our locking it.
  do {
    if (!file_.open(folder_, name_, O_RDWR | O_CREAT | O_NOFOLLOW, 0666)) return errno;
    if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0) return errno == EWOULDBLOCK ? errno : 0;
  } while (!file_.has_name(folder_, name_));
  is_exclusive_ = true;
  return 0;
}

}  // namespace files
