#include "spec/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/error.hpp"
#include "cluster/machine.hpp"
#include "cluster/text_file.hpp"

namespace pms {

Words split(std::string_view text, char separator) {
  Words parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

Words words_in(std::string_view text) {
  constexpr std::string_view blanks = " \t\n";
  Words words;
  for (std::size_t at = 0; (at = text.find_first_not_of(blanks, at)) != std::string_view::npos;)
    at += words.emplace_back(text.substr(at, text.find_first_of(blanks, at) - at)).size();
  return words;
}

bool is_one_of(std::string_view word, std::string_view list) {
  return std::ranges::count(words_in(list), word) != 0;
}

std::string completed(Text option, Text start, std::string_view list) {
  std::string lower = lowercase(start);
  if (is_one_of(lower, list)) return lower;
  Words fitting = words_in(list);
  std::erase_if(fitting, [&lower](Text word) { return !word.starts_with(lower); });
  if (fitting.size() == 1 && !start.empty()) return fitting.front();
  fail(ErrorClass::argument, "{} does not know '{}'; it takes {}", option, start,
       fmt::to_string(fmt::join(words_in(list), ", ")));
}

int parse_count(Text option, Text text, int least) {
  const int count = parse_number<int>(text).value_or(-1);
  if (count < least || count > most_slots) {
    fail(ErrorClass::argument, "{} takes a number from {} to {}, not '{}'", option, least,
         most_slots, text);
  }
  return count;
}

bool parse_truth(Text text) {
  const std::string lower = lowercase(text);
  if (lower.empty() || is_one_of(lower, "0 f false n no disabled")) return false;
  if (is_one_of(lower, "t true y yes enabled") ||
      lower.find_first_not_of("-0123456789") == std::string::npos) {
    return true;
  }
  fail(ErrorClass::argument, "'{}' is neither true nor false", text);
}

}  // namespace pms
