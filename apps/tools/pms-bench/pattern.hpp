// What pms-bench can time.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "payload.hpp"

namespace bench {

// One repeat of a pattern.
using Operation = std::function<void()>;

struct Pattern {
  const char* name;
  const char* summary;
  std::function<Operation(Payload&)> prepare;
  bool needs_threads = false;
};

const std::vector<Pattern>& patterns();
// Null if there is none of that name.
const Pattern* find_pattern(const std::string& name);

// For a pattern that keeps nothing between its repeats.
template <void (*repeat)(Payload&)>
Operation plain(Payload& payload) {
  return [&payload] { repeat(payload); };
}

// An MPI object that an operation keeps. After wrong data this rank is alone, and freeing one might
// wait for the others.
template <class Handle>
std::shared_ptr<Handle> kept(Handle handle, int (*free)(Handle*)) {
  return {new Handle(handle), [free](Handle* owned) {
            if (std::uncaught_exceptions() == 0) free(owned);
            delete owned;
          }};
}

}  // namespace bench
