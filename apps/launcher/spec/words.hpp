// The pieces that options and their values are made of.
#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

template <class Number>
std::optional<Number> parse_number(Text text) {
  Number number{};
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
  if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size()) return std::nullopt;
  return number;
}

// Throws, in the name of `option`, unless `text` is a number from `least` to most_slots.
int parse_count(Text option, Text text, int least = 1);
bool parse_truth(Text text);

}  // namespace pms
