// Writes the tables of docs/choices.md from the code: choices_page FILE
#include <algorithm>
#include <cstdio>
#include <fstream>

#include "choices/messages.hpp"
#include "shown_choices.hpp"

namespace pms {
namespace {

constexpr std::string_view marker = "<!-- Generated from common/choices by:";

// A number's symbol, or how to say that a fact holds and that it does not.
std::pair<const char*, const char*> words_for(Fact fact) {
  switch (fact) {
    case Fact::bytes: return {"n", ""};
    case Fact::ranks: return {"P", ""};
    case Fact::total: return {"nP", ""};
    case Fact::share: return {"share", ""};
    case Fact::one_host: return {"one host", "several hosts"};
    case Fact::mixed_hosts: return {"mixed hosts", "no mixed hosts"};
    case Fact::crowded: return {"crowded", "not crowded"};
    case Fact::connects: return {"connections", "no connections"};
    case Fact::pair: return {"P ≤ 2", "P > 2"};
    case Fact::power_of_two: return {"P is a power of two", "P is no power of two"};
    case Fact::arena: return {"arena", "no arena"};
    case Fact::array: return {"array", "no array"};
    case Fact::any_order: return {"any order", "fixed order"};
    case Fact::fits_credit: return {"fits the credit", "exceeds the credit"};
    case Fact::to_self: return {"to itself", "to another rank"};
    case Fact::readable: return {"contiguous", "not contiguous"};
    case Fact::fans_out: return {"`fan_out` chose a single copy", "`fan_out` chose two copies"};
    case Fact::has_rdma: return {"the link has RDMA", "the link has no RDMA"};
    case Fact::fast_rdma: return {"RDMA is faster", "RDMA is slower"};
  }
  return {};
}

std::string in_words(const std::vector<Condition>& conditions) {
  std::string text;
  for (const auto& [fact, is_above, limit] : conditions) {
    const auto [holds, fails] = words_for(fact);
    if (!text.empty()) text += ", ";
    text += limit != nullptr ? formatted("{} {} `{}`", holds, is_above ? ">" : "≤", limit->name)
                             : std::string(is_above ? holds : fails);
  }
  return text;
}

std::string generated_tables() {
  std::string decisions = "\n## Decisions\n";
  std::string limits = "\n## Limits\n\n| Name | Value | Range | Meaning |\n|---|---|---|---|\n";
  const Choices& fixed = message_choices().table;
  for (const Choice* choice : all_choices()) {
    const char* mark = std::ranges::count(fixed, choice) != 0 ? " †" : "";
    if (choice->rules.empty()) {
      const auto [usual, least, most] = choice->range;
      limits += formatted("| `{}`{} | {} | {} to {} | {} |\n", choice->name, mark,
                          amount(usual, choice->unit), amount(least, choice->unit),
                          amount(most, choice->unit), choice->meaning);
      continue;
    }
    decisions +=
        formatted("\n`{}`{}: {}\n\n| Algorithm | Needs | When | Why |\n|---|---|---|---|\n",
                  choice->name, mark, choice->meaning);
    for (const Rule& rule : choice->rules) {
      decisions +=
          formatted("| `{}` | {} | {} | {} |\n", algorithm_names[static_cast<int>(rule.algorithm)],
                    in_words(rule.needs), in_words(rule.when), rule.why);
    }
  }
  return decisions + limits;
}

}  // namespace
}  // namespace pms

int main(int argc, char** argv) {
  const char* path = argc == 2 ? argv[1] : "";
  std::ifstream old(path);
  std::string page, line;
  while (!line.starts_with(pms::marker) && std::getline(old, line)) page += line + "\n";
  if (old && std::ofstream(path) << page << pms::generated_tables() << std::flush) return 0;
  std::fputs("Give the path of docs/choices.md, which must have its marker and be writable.\n",
             stderr);
  return 1;
}
