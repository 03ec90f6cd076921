// What the table of choices is made of. An entry is either a limit, which is a number, or a
// decision, whose rules pick an algorithm. messages.hpp and collectives.hpp are the table itself.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace pms {

// clang-format off
enum class Algorithm : std::uint8_t {
  automatic, shared, levels, messages, read_all, counter, groups, flat, binomial, routes, tree,
  doubling, halving, direct, through_root, chain, bruck, rounds, at_once, single_copy, two_copies,
  rdma, eager, rendezvous
};
inline constexpr std::array algorithm_names{
  "auto", "shared", "levels", "messages", "read_all", "counter", "groups", "flat", "binomial", "routes", "tree",
  "doubling", "halving", "direct", "through_root", "chain", "bruck", "rounds", "at_once", "single_copy", "two_copies",
  "rdma", "eager", "rendezvous"
};
// clang-format on

// What a rule may ask about a call. The first few are numbers, and the others hold or do not.
enum class Fact : std::uint8_t {
  bytes,         // Of the buffer, or of one rank's block.
  ranks,         // That take part.
  total,         // Bytes times ranks.
  share,         // What each rank is left with if they split the bytes by halving.
  one_host,      // The ranks all share memory.
  mixed_hosts,   // They are on several hosts, and some share one.
  crowded,       // They are on one host, where ranks outnumber cores.
  connects,      // Each new partner costs a connection.
  pair,          // There are at most two.
  power_of_two,  // Their number is one.
  arena,         // The call and its data are of a kind that shared memory can serve.
  array,         // Several ranks' terms can lie in one array.
  any_order,     // The order of the terms cannot change the result.
  fits_credit,   // A send is not synchronous, and takes at most half of its peer's credit.
  to_self,       // It is for the rank itself.
  readable,      // Its data is one run of the processor's memory, and stays in place.
  fans_out,      // A collective wants the single copy for it.
  has_rdma,      // The network can read the sender's memory.
  fast_rdma,     // It does so faster than it carries frames, at this length.
};

struct Situation {
  bool operator==(const Situation&) const = default;
  Situation with(Fact fact, bool holds = true) const {
    const unsigned bit = 1U << static_cast<unsigned>(fact);
    return {bytes, ranks, holds ? facts | bit : facts & ~bit};
  }
  std::size_t operator[](Fact fact) const;

  std::size_t bytes = 0;
  int ranks = 1;
  unsigned facts = 0;
};

struct Choice;
using Choices = std::vector<Choice*>;

// A fact holds or not, or a number is at most a limit or above it.
struct Condition {
  // NOLINTNEXTLINE(google-explicit-constructor): a fact alone is a condition.
  Condition(Fact asked, bool is_wanted = true, const Choice* against = nullptr)
      : fact(asked), is_above(is_wanted), limit(against) {}

  Fact fact;
  bool is_above;
  const Choice* limit;  // Null stands for 0.
};
inline Condition operator!(Fact fact) { return {fact, false}; }
inline Condition operator>(Fact fact, const Choice& limit) { return {fact, true, &limit}; }
inline Condition operator<=(Fact fact, const Choice& limit) { return {fact, false, &limit}; }

struct Rule {
  Algorithm algorithm;
  std::vector<Condition> needs;  // Without these it cannot run, even if the user asks for it.
  std::vector<Condition> when;
  const char* why;
};

inline constexpr std::size_t kib = 1024, mib = 1024 * kib;

struct Choice {
  enum class Unit : std::uint8_t { count, bytes, microseconds };
  struct Range {
    std::size_t usual, least, most;
  };

  // A limit, and a decision. Each adds itself to `table`.
  Choice(Choices& table, const char* its_name, Unit its_unit, Range its_range, const char* text);
  Choice(Choices& table, const char* its_name, const char* text, std::vector<Rule> its_rules);
  Choice(const Choice&) = delete;
  Choice& operator=(const Choice&) = delete;

  std::size_t operator()() const { return value; }
  // The first rule whose conditions all hold; the last has none. If the user has named an
  // algorithm, its rule comes before that wherever its needs are met.
  const Rule& rule_for(const Situation& situation) const;
  Algorithm operator()(const Situation& situation) const { return rule_for(situation).algorithm; }

  // Rises with each change of a value, so that a choice may be remembered until then.
  static inline unsigned edition = 1;

  const char *name, *meaning;
  Unit unit = Unit::count;
  Range range{};
  std::vector<Rule> rules;  // Empty for a limit.
  std::size_t value = 0;    // For a decision, the Algorithm that the user has named.
};

// The whole table.
const Choices& all_choices();

}  // namespace pms
