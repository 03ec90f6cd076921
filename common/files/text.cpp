#include "files/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <utility>

#include "files/error.hpp"
#include "files/open_file.hpp"

namespace files {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t longest_file = 16UL << 20;

constexpr std::array other_spaces{"\u00a0"sv, "\u2002"sv, "\u2003"sv, "\u2004"sv, "\u2005"sv,
                                  "\u2006"sv, "\u2007"sv, "\u2008"sv, "\u2009"sv, "\u200a"sv,
                                  "\u202f"sv, "\u205f"sv, "\u3000"sv};
constexpr std::array invisible_marks{"\u00ad"sv, "\u200b"sv, "\u200c"sv, "\u200d"sv,
                                     "\u200e"sv, "\u200f"sv, "\u2060"sv};

[[noreturn]] void fail_to_read(const std::string& name) {
  const std::string cause = std::strerror(errno);
  throw Error("cannot read " + name + ": " + cause);
}

// Without a mark, the zeros around a first ASCII character give a wide encoding away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff")) return "UTF-16";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& name) {
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) fail_to_read(name);
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  text.resize(text.size() - to_left);
  if (from_left != 0) {
    fail_at(name, std::ranges::count(text, '\n') + 1, std::string("this is not valid ") + encoding);
  }
  return text;
}

std::string replaced(std::string_view text, std::string_view old, std::string_view with) {
  std::string result;
  for (std::size_t found = 0; (found = text.find(old)) != std::string_view::npos;) {
    result.append(text.substr(0, found)).append(with);
    text.remove_prefix(found + old.size());
  }
  return result.append(text);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  std::string text(bytes);
  if (const char* encoding = wide_encoding(bytes)) text = to_utf8(text, encoding, name);
  // Byte-order marks also turn up where files have been joined. Ctrl-Z ended a file under DOS.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> changes{
      {{"\xef\xbb\xbf", ""}, {"\x1a", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}}};
  for (const auto& [old, with] : changes) text = replaced(text, old, with);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    fail_at(name, std::ranges::count(text.substr(0, zero), '\n') + 1, "this is not a text file");
  }
  return text;
}

std::string read_text(const std::string& path) {
  OpenFile file;
  if (!file.open(AT_FDCWD, path, O_RDONLY)) fail_to_read(path);
  std::string bytes;
  std::array<char, 65536> chunk;
  ssize_t count = 0;
  while ((count = read(file.get(), chunk.data(), chunk.size())) > 0) {
    if (bytes.append(chunk.data(), count).size() > longest_file) {
      throw Error(path + " is longer than 16 MiB");
    }
  }
  if (count < 0) fail_to_read(path);
  return decode_text(bytes, path);
}

std::string with_plain_spaces(std::string_view text) {
  std::string plain(text);
  for (const std::string_view space : other_spaces) plain = replaced(plain, space, " ");
  for (const std::string_view mark : invisible_marks) plain = replaced(plain, mark, "");
  return plain;
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

}  // namespace files
