// Text files as people save them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pms {

// As UTF-8 with plain spaces and newlines, from UTF-8, UTF-16 or UTF-32 with any line ends. Errors
// start with `name`.
std::string decode_text(std::string_view bytes, const std::string& name);
std::string read_text_file(const std::string& path);
// All that this process has read in that way.
const std::vector<std::string>& text_files_read();

std::string lowercase(std::string_view text);

}  // namespace pms
