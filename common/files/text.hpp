// Text files, which are UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace files {

// Without a byte-order mark, and with plain newlines for those of Windows. Fails, with `name` and
// the line, on any other encoding or line end.
std::string decode_text(std::string_view bytes, const std::string& name);
// Up to 16 MiB, decoded.
std::string read_text(const std::string& path);

// Pasted text has spaces, quotes and dashes that look like plain ones. This says where the first
// character is that may be one, and is empty if the line is all ASCII.
std::string pasted_character_in(std::string_view line);
std::string lowercase(std::string_view text);

}  // namespace files
