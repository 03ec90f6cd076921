#include "cluster/text_file.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/descriptor.hpp"
#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t longest_file = 16UL << 20;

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
  if (converter == reinterpret_cast<iconv_t>(-1)) fail_with_errno("convert " + name);
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  text.resize(text.size() - to_left);
  if (from_left != 0) {
    fail(ErrorClass::argument, "{}:{}: this is not valid {}", name,
         std::ranges::count(text, '\n') + 1, encoding);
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
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> changes{
      {{"\xef\xbb\xbf", ""},
       {"\xe2\x80\x8b", ""},
       {"\x1a", ""},
       {"\xc2\xa0", " "},
       {"\r\r\n", "\n"},
       {"\r\n", "\n"},
       {"\r", "\n"}}};
  for (const auto& [old, with] : changes) text = replaced(text, old, with);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    fail(ErrorClass::argument, "{}:{}: this is not a text file", name,
         std::ranges::count(text.substr(0, zero), '\n') + 1);
  }
  return text;
}

std::string read_text_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  std::array<char, 65536> chunk;
  ssize_t count = -1;
  while (file && (count = read(file.get(), chunk.data(), chunk.size())) > 0) {
    if (bytes.append(chunk.data(), count).size() > longest_file) {
      fail(ErrorClass::argument, "{} is longer than 16 MiB", path);
    }
  }
  if (count < 0) fail(ErrorClass::argument, "cannot read {}: {}", path, std::strerror(errno));
  return decode_text(bytes, path);
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

}  // namespace pms
