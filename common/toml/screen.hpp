// What happens to TOML text before it is parsed.
//
// The parsers of C++ and Python have different limits, and crash past some of them. They also take
// no text with the marks of a web page, a chat or an old editor. pms_plan/toml_text.py makes the
// same changes and refusals as this, so that all programs take the same files.
#pragma once

#include <string>
#include <string_view>

namespace files {

// Removes comments and Markdown's code fences, and makes the spaces outside strings plain. Lines
// keep their numbers. Fails, with `name` and the line, on text that is past a limit or not UTF-8.
std::string screen_toml(std::string_view text, const std::string& name);

}  // namespace files
