// Objects at fixed addresses, handed out again instead of freed.
#pragma once

#include <deque>
#include <vector>

namespace pms {

// take() returns an object as its last user left it. The most recently returned comes first,
// because it is the likeliest to be in the cache.
template <class T>
class Pool {
 public:
  T& take() {
    if (idle_.empty()) return grow();
    T& object = *idle_.back();
    idle_.pop_back();
    return object;
  }

  void give_back(T& object) { idle_.push_back(&object); }

 private:
  [[gnu::noinline]] T& grow() { return all_.emplace_back(); }

  std::deque<T> all_;
  std::vector<T*> idle_;
};

}  // namespace pms
