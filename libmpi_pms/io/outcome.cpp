#include "io/outcome.hpp"

#include <algorithm>
#include <cstring>

#include "collective/distribution.hpp"
#include "collective/reductions.hpp"
#include "comm/lapse.hpp"

namespace pms {
namespace {

constexpr std::array call_names{
    "MPI_File_open",        "MPI_File_close",    "MPI_File_sync",          "MPI_File_set_size",
    "MPI_File_preallocate", "MPI_File_set_info", "MPI_File_set_atomicity", "MPI_File_set_view",
    "MPI_File_seek_shared", "a collective read", "a collective write",     "an ordered read",
    "an ordered write"};

std::string name_in(const Team& team, int rank) {
  return team.messenger().job().name(team.group()[rank]);
}

[[noreturn]] void fail_together(Team& team, Outcome outcome) {
  outcome.share(team);
  throw outcome.error(team);
}

// Collective. Names the first rank that differs from rank 0.
[[noreturn]] void fail_on_difference(Team& team, const Common& own) {
  const std::vector<std::int64_t> values = from_every_rank(team, own.value);
  const auto other = std::ranges::find_if(values, [&](auto value) { return value != values[0]; });
  const auto shown = [&own](std::int64_t value) {
    return own.words != nullptr ? std::string(own.words[value]) : std::to_string(value);
  };
  fail(ErrorClass::not_same, "the ranks disagree on {}: {} has {}, and {} has {}", own.name,
       name_in(team, 0), shown(values[0]), name_in(team, static_cast<int>(other - values.begin())),
       shown(*other));
}

}  // namespace

void take_least(Team& team, std::span<std::int64_t> values) {
  static const auto& type = *new DatatypePtr(Datatype::basic(sizeof values[0], sizeof values[0]));
  allreduce(team, {type.get(), values.size(), kernel_for(Operator::min, Element::int64)},
            values.data(), values.data());
}

Outcome Outcome::of(const Team& team, const std::function<void()>& work) {
  Outcome outcome;
  const auto note = [&](ErrorClass kind, std::string_view cause) {
    outcome.rank_ = team.rank();
    outcome.kind_ = kind;
    cause.copy(outcome.cause_.data(), outcome.cause_.size() - 1);
  };
  try {
    work();
  } catch (const Error& error) {
    note(error.kind(), error.what());
  } catch (const std::bad_alloc&) {
    note(ErrorClass::no_memory, "out of memory");
  } catch (const std::exception& error) {
    note(ErrorClass::other, error.what());
  }
  return outcome;
}

void Outcome::share(Team& team) {
  const Kernel keep_lowest_rank = [](const void* left, const void* right, void* into,
                                     std::size_t count) {
    const auto *a = static_cast<const Outcome*>(left), *b = static_cast<const Outcome*>(right);
    for (std::size_t i = 0; i < count; ++i)
      static_cast<Outcome*>(into)[i] = a[i].rank_ < b[i].rank_ ? a[i] : b[i];
  };
  // A deferred reduction needs its type after this returns.
  static const auto& type = *new DatatypePtr(Datatype::basic(sizeof(Outcome), alignof(Outcome)));
  allreduce(team, {type.get(), 1, keep_lowest_rank}, this, this);
}

Error Outcome::error(const Team& team) const {
  if (team.size() == 1) return {kind_, cause_.data()};
  return {kind_, formatted("on {}: {}", name_in(team, rank_), cause_.data())};
}

// One reduction finds both ends of each value's range: the least complement is the greatest
// value's.
void agree(Team& team, FileCall call, const std::function<Commons()>& check) {
  Commons commons;
  const Outcome outcome = Outcome::of(team, [&] { commons = check(); });
  const Common which{"the call", static_cast<std::int64_t>(call), call_names.data()};
  const auto [first, second] = commons;
  const auto found = least<7>(team, {outcome.has_failed() ? 0 : 1, which.value, ~which.value,
                                     first.value, ~first.value, second.value, ~second.value});
  if (found[0] == 0) fail_together(team, outcome);
  if (found[1] != ~found[2]) fail_on_difference(team, which);
  if (found[3] != ~found[4]) fail_on_difference(team, first);
  if (found[5] != ~found[6]) fail_on_difference(team, second);
}

void if_strict(const Team& team, const std::function<void()>& check) {
  if (lets_pass(Lapse::of_both)) return;
  const Messenger& messenger = team.messenger();
  try {
    check();
  } catch (const Error& error) {
    // Entry points have their profiling names.
    messenger.job().abort(formatted("{}: {}", messenger.call.name + 1, error.what()), 1);
  }
}

void all_or_none(Team& team, const std::function<void()>& work) {
  const Outcome outcome = Outcome::of(team, work);
  if (least<1>(team, {outcome.has_failed() ? 0 : 1})[0] == 0) fail_together(team, outcome);
}

}  // namespace pms
