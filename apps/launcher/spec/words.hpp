// The pieces that options and their values are made of.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/number.hpp"

namespace pms {

using Text = const std::string&;
using Words = std::vector<std::string>;

// Has at least one part, and keeps the empty ones.
Words split(std::string_view text, char separator);
// What lies between blanks.
Words words_in(std::string_view text);
// Whether `word` is one of the words of `list`.
bool is_one_of(std::string_view word, std::string_view list);
// The word of `list` that `start` is, or is the start of, in any letter case. Throws, in the name
// of `option`, unless there is exactly one.
std::string completed(Text option, Text start, std::string_view list);

// Throws, in the name of `option`, unless `text` is a number from `least` to most_slots.
int parse_count(Text option, Text text, int least = 1);
bool parse_truth(Text text);

}  // namespace pms
