#include "files/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>

#include "files/error.hpp"
#include "files/open_file.hpp"

namespace files {
namespace {

constexpr std::size_t longest_file = 16UL << 20;
constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

[[noreturn]] void fail_to_read(const std::string& name) {
  const std::string cause = std::strerror(errno);
  throw Error("cannot read " + name + ": " + cause);
}

// How many bytes at the start are UTF-8.
std::size_t valid_bytes(std::string bytes, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", "UTF-8");
  if (converter == reinterpret_cast<iconv_t>(-1)) fail_to_read(name);
  std::string text(bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = text.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  return bytes.size() - from_left;
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (!bytes.substr(at).starts_with("\r\n")) text += bytes[at];
  }
  const auto refuse_from = [&](std::size_t at, const char* cause) {
    if (at < text.size()) fail_at(name, std::ranges::count(text.substr(0, at), '\n') + 1, cause);
  };
  refuse_from(std::min(valid_bytes(text, name), text.find('\0')),
              "this is not UTF-8 text; save it as such");
  refuse_from(text.find('\r'), "a line must end with LF or CR LF, not with CR alone");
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

std::string pasted_character_in(std::string_view line) {
  const auto found = std::ranges::find_if(line, [](unsigned char byte) { return byte >= 0x80; });
  if (found == line.end()) return "";
  return "the character in column " + std::to_string(found - line.begin() + 1) +
         " is not ASCII; if it was pasted, delete it or type it again";
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return result;
}

}  // namespace files
