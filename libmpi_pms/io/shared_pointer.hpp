// The position that all ranks of a file share. It lives in a hidden file beside it, which is made
// only if the position is ever moved.
#pragma once

#include "io/storage.hpp"

namespace pms {

class SharedPointer {
 public:
  // `token` is the same on all ranks, and tells this opening from others.
  SharedPointer(const std::string& beside, std::uint64_t token, std::int64_t origin);

  // Returns where it was.
  std::int64_t advance(std::int64_t steps);
  void set(std::int64_t position) { advance(position - advance(0)); }
  void remove() const;

 private:
  std::string path_;
  std::int64_t origin_;  // The file holds the distance from here.
  std::optional<Storage> storage_;
};

}  // namespace pms
