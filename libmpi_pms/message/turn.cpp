#include "message/turn.hpp"

#include <mutex>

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

Turn::Away::Away() : was_held_(depth != 0) {
  if (was_held_) library.unlock();
}

Turn::Away::~Away() {
  if (was_held_) library.lock();
}

}  // namespace pms
