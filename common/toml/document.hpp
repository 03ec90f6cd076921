// The project's three TOML formats. pms_plan/toml_file.py reads them by the same rules.
#pragma once

#include <toml++/toml.h>

#include <string>
#include <string_view>

namespace files {

enum class Format { cluster_machine, planned_machine, run };

// All three are at this version.
inline constexpr int toml_format_version = 1;

// `text` is decoded. Fails if it is empty, is in one of the other formats or has another version.
toml::table parse_toml(std::string_view text, const std::string& name, Format format);

}  // namespace files
