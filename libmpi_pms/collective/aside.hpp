// Copies of what a collective sends, for a program that receives into the same memory.
#pragma once

#include "collective/team.hpp"

namespace pms {

// It makes one copy, which lasts as long as it does. Under a deferral the copy is the schedule's
// first step, so a persistent collective makes it anew at each start.
class Aside {
 public:
  explicit Aside(Team& team) : team_(team) {}

  Blocks copy_of(Blocks blocks);
  const void* copy_of(const Reduction& reduction, const void* terms);

 private:
  std::byte* allocate(std::size_t bytes);
  void fill(const Buffer& from, const Buffer& to) const;

  Team& team_;
  std::unique_ptr<std::byte[]> memory_;
  std::vector<Buffer> copies_;
};

}  // namespace pms
