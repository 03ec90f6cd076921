#include "choices/overrides.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <optional>

#include "base/error.hpp"
#include "base/number.hpp"

namespace pms {
namespace {

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && std::isspace(text.front()) != 0) text.remove_prefix(1);
  while (!text.empty() && std::isspace(text.back()) != 0) text.remove_suffix(1);
  return text;
}

// What a limit's suffix multiplies it by, or 0 if it has no such suffix.
std::size_t factor_of(std::string_view suffix, Choice::Unit unit) {
  if (suffix.empty()) return 1;
  if (unit == Choice::Unit::microseconds) return suffix == "us" ? 1 : suffix == "ms" ? 1000 : 0;
  const std::size_t power = std::string_view("bkmg").find(suffix.front());
  const std::string_view rest = suffix.substr(1);
  const bool is_known = power <= 3 && (rest.empty() || rest == "b" || rest == "ib");
  return unit == Choice::Unit::bytes && is_known ? 1UL << 10 * power : 0;
}

std::optional<std::size_t> value_in(std::string_view text, const Choice& choice) {
  if (text == "auto") return choice.range.usual;
  if (!choice.rules.empty())
    return std::ranges::find(algorithm_names, text) - algorithm_names.begin();
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  const auto number = parse_number<std::size_t>(digits);
  const std::size_t factor = factor_of(trimmed(text.substr(digits.size())), choice.unit);
  if (!number || factor == 0 || *number > SIZE_MAX / factor) return std::nullopt;
  return *number * factor;
}

}  // namespace

std::vector<Algorithm> algorithms_of(const Choice& decision) {
  std::vector all{Algorithm::automatic};
  for (const Rule& rule : decision.rules) {
    if (std::ranges::count(all, rule.algorithm) == 0) all.push_back(rule.algorithm);
  }
  return all;
}

std::string allowed_values(const Choice& choice) {
  constexpr std::array units{"", " bytes, or a whole number of K, M or G",
                             " microseconds, or a whole number of ms"};
  if (choice.rules.empty()) {
    return formatted("{} to {}{}", choice.range.least, choice.range.most,
                     units[static_cast<int>(choice.unit)]);
  }
  std::string names;
  for (const Algorithm algorithm : algorithms_of(choice))
    names +=
        formatted("{}{}", names.empty() ? "" : ", ", algorithm_names[static_cast<int>(algorithm)]);
  return names;
}

bool set_choice(Choice& choice, std::size_t value) {
  const auto is_it = [value](Algorithm each) { return static_cast<std::size_t>(each) == value; };
  if (choice.rules.empty() ? value < choice.range.least || value > choice.range.most
                           : std::ranges::none_of(algorithms_of(choice), is_it))
    return false;
  choice.value = value;
  ++Choice::edition;
  return true;
}

void override_choices(std::string_view source, std::string list) {
  for (char& letter : list) letter = static_cast<char>(std::tolower(letter));
  for (std::size_t start = 0, end = 0; start < list.size(); start = end + 1) {
    end = std::min(list.find(',', start), list.size());
    const std::string_view entry = trimmed(std::string_view(list).substr(start, end - start));
    if (entry.empty()) continue;
    const std::size_t equals = entry.find('=');
    if (equals == std::string_view::npos)
      fail(ErrorClass::argument, "{} takes NAME=VALUE, with commas between; not '{}'", source,
           entry);
    const auto name = trimmed(entry.substr(0, equals)), text = trimmed(entry.substr(equals + 1));
    const auto found = std::ranges::find(all_choices(), name, &Choice::name);
    if (found == all_choices().end()) {
      fail(ErrorClass::argument, "{}: there is no choice '{}'; pmsrun --show-choices lists them",
           source, name);
    }
    if (const auto value = value_in(text, **found); !value || !set_choice(**found, *value)) {
      fail(ErrorClass::argument, "{}: {} takes {}; not '{}'", source, name, allowed_values(**found),
           text);
    }
  }
}

void read_choices_variable() {
  static bool is_read = false;
  if (const char* list = std::getenv(choices_variable); list != nullptr && !is_read)
    override_choices(choices_variable, list);
  is_read = true;
}

}  // namespace pms
