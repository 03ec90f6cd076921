#include "choices/choice.hpp"

#include <algorithm>
#include <bit>

namespace pms {

std::size_t Situation::operator[](Fact fact) const {
  const auto count = static_cast<std::size_t>(ranks);
  if (fact == Fact::bytes) return bytes;
  if (fact == Fact::ranks) return count;
  if (fact == Fact::total) return bytes * count;
  if (fact == Fact::share) return bytes / std::bit_floor(count);
  if (fact == Fact::pair) return count <= 2 ? 1 : 0;
  if (fact == Fact::power_of_two) return std::has_single_bit(count) ? 1 : 0;
  return facts >> static_cast<unsigned>(fact) & 1;
}

Choice::Choice(Choices& table, const char* its_name, Unit its_unit, Range its_range,
               const char* text)
    : name(its_name), meaning(text), unit(its_unit), range(its_range), value(its_range.usual) {
  table.push_back(this);
}

Choice::Choice(Choices& table, const char* its_name, const char* text, std::vector<Rule> its_rules)
    : name(its_name), meaning(text), rules(std::move(its_rules)) {
  table.push_back(this);
}

const Rule& Choice::rule_for(const Situation& situation) const {
  const auto holds = [&](const Condition& condition) {
    const std::size_t limit = condition.limit != nullptr ? condition.limit->value : 0;
    return (situation[condition.fact] > limit) == condition.is_above;
  };
  const Rule* first = nullptr;
  for (const Rule& rule : rules) {
    if (!std::ranges::all_of(rule.needs, holds)) continue;
    if (rule.algorithm == static_cast<Algorithm>(value)) return rule;
    if (first == nullptr && std::ranges::all_of(rule.when, holds)) first = &rule;
  }
  return first != nullptr ? *first : rules.back();
}

}  // namespace pms
