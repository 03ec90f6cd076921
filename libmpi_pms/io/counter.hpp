// A number that the ranks of an open file can each raise on their own. It starts at 0, never falls,
// and needs nothing to be written to any file system.
#pragma once

#include <memory>

#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

class Counter {
 public:
  Counter() = default;
  Counter(const Counter&) = delete;
  Counter& operator=(const Counter&) = delete;
  virtual ~Counter() = default;

  // Returns the value from before.
  virtual std::int64_t fetch_add(std::int64_t steps) = 0;
  // Once no rank uses it any more.
  virtual void close() {}
};

// These are collective, and the first two return null on all ranks if any cannot take part. `token`
// is a random number that the ranks have in common.

// For ranks on one host.
std::unique_ptr<Counter> counter_in_memory(Team& team);
// For hosts that see each other's locks on the file.
std::unique_ptr<Counter> counter_in_locks(Team& team, std::uint64_t token, const Storage& file);
// Works anywhere, but rank 0 answers only while it is in an MPI call.
std::unique_ptr<Counter> counter_at_rank_0(Team& team);

}  // namespace pms
