// An entry for each peer. All start as zeros, which cost neither time nor memory until they are
// used, so a rank does not pay for the thousands that it never talks to.
//
// The table grows when it is asked for a peer beyond the first `ranks`. An entry never moves.
#pragma once

#include <cstdlib>
#include <map>
#include <memory>

#include "job/process_table.hpp"

namespace pms {

template <class Entry>
class PerRank {
  static_assert(std::is_trivially_copyable_v<Entry>);

 public:
  explicit PerRank(int ranks)
      : entries_(static_cast<Entry*>(std::calloc(ranks, sizeof(Entry)))), ranks_(ranks) {
    if (!entries_) throw std::bad_alloc();
  }

  [[gnu::always_inline]] Entry& operator[](WorldRank rank) const {
    return index(rank) < ranks_ ? entries_.get()[index(rank)] : later(rank);
  }
  int size() const { return later_.empty() ? ranks_ : index(later_.rbegin()->first) + 1; }

 private:
  struct Free {
    void operator()(Entry* entries) const { std::free(entries); }
  };

  [[gnu::cold, gnu::noinline]] Entry& later(WorldRank rank) const { return later_[rank]; }

  std::unique_ptr<Entry, Free> entries_;
  int ranks_;
  mutable std::map<WorldRank, Entry> later_;
};

}  // namespace pms
