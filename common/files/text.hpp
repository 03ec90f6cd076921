// Text files as people save them.
#pragma once

#include <string>
#include <string_view>

namespace files {

// With plain newlines, from UTF-8, UTF-16 or UTF-32 with any line ends. Bytes that are not UTF-8
// pass, since a comment may be in any code page. Errors start with `name`.
std::string decode_text(std::string_view bytes, const std::string& name);
// Up to 16 MiB, decoded.
std::string read_text(const std::string& path);

// Text from web pages and word processors has spaces of other widths, and marks that do not show.
std::string with_plain_spaces(std::string_view text);
std::string lowercase(std::string_view text);

}  // namespace files
