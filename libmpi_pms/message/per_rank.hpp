// An entry for each rank of the job. All start as zeros, which cost neither time nor memory until
// they are used, so a rank does not pay for the thousands that it never talks to.
#pragma once

#include <cstdlib>
#include <memory>
#include <span>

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

  Entry& operator[](WorldRank rank) const { return entries_.get()[index(rank)]; }
  WorldRank rank_of(const Entry& entry) const {
    return WorldRank{static_cast<int>(&entry - entries_.get())};
  }
  std::span<Entry> all() const { return {entries_.get(), ranks_}; }

 private:
  struct Free {
    void operator()(Entry* entries) const { std::free(entries); }
  };

  std::unique_ptr<Entry, Free> entries_;
  std::size_t ranks_;
};

}  // namespace pms
