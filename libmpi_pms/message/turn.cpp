#include "message/turn.hpp"

#include <mutex>
#include <utility>

namespace pms {
namespace {

std::mutex library;
thread_local int depth = 0;

}  // namespace

void Turn::take() {
  if (depth++ == 0) library.lock();
}

void Turn::give() {
  if (--depth == 0) library.unlock();
}

int Turn::give_all() {
  if (depth != 0) library.unlock();
  return std::exchange(depth, 0);
}

void Turn::take_all(int former_depth) {
  library.lock();
  depth = former_depth;
}

}  // namespace pms
