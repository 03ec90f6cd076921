// The launcher's text files, by the rules of files/text.hpp.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pms {

// Errors start with `name`.
std::string decode_text(std::string_view bytes, const std::string& name);
std::string read_text_file(const std::string& path);
// All that this process has read in that way.
const std::vector<std::string>& text_files_read();

// For the start of a line that holds names and numbers, where a pasted character would go unseen.
// The error starts with `place`, if there is one.
void require_ascii(std::string_view text, const std::string& place = "");

std::string lowercase(std::string_view text);

}  // namespace pms
