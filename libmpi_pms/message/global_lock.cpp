#include "message/global_lock.hpp"

#include <mutex>
#include <utility>

namespace pms {
namespace {

std::mutex library;
thread_local int depth = 0;

}  // namespace

void GlobalLock::take() {
  if (depth++ == 0) library.lock();
}

void GlobalLock::give() {
  if (depth != 0 && --depth == 0) library.unlock();
}

int GlobalLock::release_all() {
  if (depth != 0) library.unlock();
  return std::exchange(depth, 0);
}

void GlobalLock::reacquire(int former_depth) {
  library.lock();
  depth = former_depth;
}

}  // namespace pms
