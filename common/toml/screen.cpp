#include "toml/screen.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "files/error.hpp"
#include "files/text.hpp"

namespace files {
namespace {

constexpr int deepest = 16;
constexpr std::size_t longest_word = 100;
constexpr int most_words = 1'000'000;
constexpr std::string_view word_letters =
    "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_+-.:";
constexpr std::string_view alphabet = word_letters.substr(10, 52);

struct Character {
  char32_t code;
  std::size_t bytes;  // 0 if the text does not start with UTF-8.
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead > 0xf4 || text.size() < bytes) return {};
  char32_t code = lead & (0x7f >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if ((next & 0xc0) != 0x80) return {};
    code = code << 6 | (next & 0x3f);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < least[bytes] || code > 0x10ffff || is_surrogate ? Character{}
                                                                : Character{code, bytes};
}

std::string advice_for(char32_t code) {
  if (code >= 0x2018 && code <= 0x201f) return "type a plain \" instead";
  if ((code >= 0x2010 && code <= 0x2015) || code == 0x2212) return "type a plain - instead";
  return "it may stand only in quotes or after #";
}

// Whole numbers have 64 bits, and the others are doubles.
bool is_too_big(std::string word) {
  std::erase(word, '_');
  if (word.starts_with('+')) word.erase(0, 1);
  if (word.find_first_not_of("0123456789+-.eE") != std::string::npos) return false;
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), whole);
  if (end == word.data() + word.size()) return error == std::errc::result_out_of_range;
  char* rest = nullptr;
  return std::isinf(std::strtod(word.c_str(), &rest)) && *rest == '\0';
}

class Screen {
 public:
  Screen(std::string_view text, const std::string& name) : rest_(text), name_(name) {}

  std::string run() {
    while (!rest_.empty()) {
      const char letter = rest_.front();
      if (letter == '#' || is_at_fence()) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (letter == '"' || letter == '\'') {
        take_string();
      } else if (word_letters.find(letter) != std::string_view::npos) {
        take_word();
      } else if ((letter & 0x80) != 0) {
        take_space();
      } else {
        take_punctuation();
      }
      if (brackets_ > deepest || dots_ > deepest) refuse("this is nested more than 16 deep");
      if (words_ > most_words) refuse("the file has more than a million keys and values");
    }
    return result_;
  }

 private:
  bool is_at_fence() const {
    if (!rest_.starts_with("```")) return false;
    const std::size_t end = rest_.find_first_not_of(" \t", rest_.find_first_not_of(alphabet, 3));
    return end == std::string_view::npos || rest_[end] == '\n';
  }

  // One that does not end is left for the parser to refuse.
  void take_string() {
    const char quote = rest_.front();
    const bool is_long = rest_.starts_with(std::string(3, quote));
    const std::string end(is_long ? 3 : 1, quote);
    const auto has_more = [&] { return !rest_.empty() && (is_long || rest_.front() != '\n'); };
    ++words_;
    keep(end.size());
    while (has_more() && !rest_.starts_with(end)) {
      if (quote == '"' && rest_.front() == '\\') keep(1);
      if (has_more()) keep(character().bytes);
    }
    // A long string may have two quotes of its own before the closing three.
    keep(std::min<std::size_t>(rest_.substr(0, 5).find_first_not_of(quote), is_long ? 5 : 1));
  }

  void take_word() {
    const std::string_view word = rest_.substr(0, rest_.find_first_not_of(word_letters));
    ++words_;
    dots_ += std::ranges::count(word, '.');
    if (dots_ > deepest) return;
    if (word.size() > longest_word) refuse("a key or number is longer than 100 characters");
    if (is_too_big(std::string(word))) refuse("the number " + std::string(word) + " is too big");
    keep(word.size());
  }

  void take_space() {
    const auto [code, bytes] = character();
    const std::string plain = with_plain_spaces(rest_.substr(0, bytes));
    if (plain.size() > 1) {
      std::array<char, 16> number{};
      std::snprintf(number.data(), number.size(), "U+%04X", static_cast<unsigned>(code));
      refuse("TOML has no " + plain + " (" + number.data() + "); " + advice_for(code));
    }
    result_ += plain;
    rest_.remove_prefix(bytes);
  }

  void take_punctuation() {
    const char letter = rest_.front();
    if (letter == '[' || letter == '{') {
      ++brackets_;
      ++words_;
    }
    if (letter == ']' || letter == '}') --brackets_;
    if (letter == '=' || letter == ',' || letter == '\n') dots_ = 0;
    keep(1);
  }

  Character character() const {
    const Character found = first_character(rest_);
    if (found.bytes == 0) refuse("this is not UTF-8 text; save it as such");
    return found;
  }

  void keep(std::size_t bytes) {
    bytes = std::min(bytes, rest_.size());
    result_ += rest_.substr(0, bytes);
    rest_.remove_prefix(bytes);
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    fail_at(name_, std::ranges::count(result_, '\n') + 1, cause);
  }

  std::string_view rest_;
  const std::string& name_;
  std::string result_;
  long brackets_ = 0, dots_ = 0, words_ = 0;
};

}  // namespace

std::string screen_toml(std::string_view text, const std::string& name) {
  return Screen(text, name).run();
}

}  // namespace files
