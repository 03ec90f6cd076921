// How the ranks of a collective file call come to the same outcome: it fails on all or on none.
#pragma once

#include <array>
#include <functional>
#include <optional>

#include "base/error.hpp"
#include "collective/team.hpp"

namespace pms {

// Calls that may meet each other have the same value.
enum class FileCall : std::uint8_t {
  open,
  close,
  sync,
  set_size,
  preallocate,
  set_info,
  set_atomicity,
  set_view,
  seek_shared,
  read_all,
  write_all,
  read_ordered,
  write_ordered,
};

// An argument that must be the same on all ranks.
struct Common {
  const char* name = "";
  std::int64_t value = 0;
  const char* const* words = nullptr;  // If not null, the value is shown as one of these.
};
using Commons = std::array<Common, 2>;

// The first step of a collective call, before which it changes nothing. Throws on all ranks if
// `check` throws on any, or if the ranks are in different calls or return different values.
void agree(Team& team, FileCall call, const std::function<Commons()>& check);

// A later step. If `work` throws on any rank, all throw the error of the lowest such rank.
void all_or_none(Team& team, const std::function<void()>& work);

// For mistakes that other MPIs let pass. Under --strict the job ends if `check` throws.
void if_strict(const Team& team, const std::function<void()>& check);

// What one rank's work came to, in a form that can be sent.
class Outcome {
 public:
  static Outcome of(const Team& team, const std::function<void()>& work);

  bool has_failed() const { return rank_ != nobody; }
  // Collective, and may be deferred. Becomes the failure of the lowest rank that has one.
  void share(Team& team);
  Error error(const Team& team) const;

 private:
  static constexpr int nobody = INT32_MAX;

  int rank_ = nobody;
  ErrorClass kind_{};
  std::array<char, 504> cause_{};
};

// The minimum of each value over the ranks.
void take_least(Team& team, std::span<std::int64_t> values);

template <std::size_t count>
std::array<std::int64_t, count> least(Team& team, std::array<std::int64_t, count> values) {
  take_least(team, values);
  return values;
}

}  // namespace pms
