#include "lattice/text.hpp"

#include <algorithm>
#include <sstream>

namespace lattice {

std::string trimmed(const std::string& text) {
  const char* const blanks = " \t\r\n";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string::npos) return "";
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string printable(const std::string& text) {
  std::string shown = text.substr(0, 60);
  std::ranges::replace_if(shown, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return shown;
}

std::optional<std::uint32_t> parse_hex(const std::string& text) {
  return parse<std::uint32_t>(text.substr(text.starts_with("0x") ? 2 : 0), 16);
}

std::uint64_t number_from(std::string bytes, std::endian order) {
  if (order == std::endian::little) std::ranges::reverse(bytes);
  std::uint64_t number = 0;
  for (const char byte : bytes) number = number << 8 | (byte & 0xff);
  return number;
}

std::string big_endian(std::uint64_t number, int bytes) {
  std::string text;
  while (bytes-- > 0) text += static_cast<char>(number >> 8 * bytes);
  return text;
}

Settings parse_settings(const std::string& text) {
  Settings settings;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t sign = line.find('=');
    const std::string value = sign == std::string::npos ? "" : trimmed(line.substr(sign + 1));
    if (!value.empty()) settings[trimmed(line.substr(0, sign))] = value;
  }
  return settings;
}

std::string format_settings(const Settings& settings) {
  std::string text;
  for (const auto& [key, value] : settings) text.append(key).append(" = ").append(value) += '\n';
  return text;
}

}  // namespace lattice
