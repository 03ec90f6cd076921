// The text and the numbers in the headers of lattice files.
#pragma once

#include <bit>
#include <charconv>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace lattice {

std::string trimmed(const std::string& text);
// Short and safe for a message, whatever a damaged file held.
std::string printable(const std::string& text);

// Nothing unless the whole text is such a number.
template <class Number, class... Base>
std::optional<Number> parse(const std::string& text, Base... base) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, number, base...);
  return parsed.ptr == end && parsed.ec == std::errc() ? std::optional(number) : std::nullopt;
}
std::optional<std::uint32_t> parse_hex(const std::string& text);

// Whole numbers of up to 8 bytes.
std::uint64_t number_from(std::string bytes, std::endian order = std::endian::big);
std::string big_endian(std::uint64_t number, int bytes);

// Lines of the form "key = value". Reading skips other lines and empty values.
using Settings = std::map<std::string, std::string>;
Settings parse_settings(const std::string& text);
std::string format_settings(const Settings& settings);

}  // namespace lattice
