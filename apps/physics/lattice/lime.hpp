// LIME, the container of ILDG and SciDAC files and of checkpoints: a run of typed records, each
// with a big-endian header.
#pragma once

#include <cstdint>
#include <string_view>

namespace lattice::lime {

inline constexpr std::string_view magic = "\x45\x67\x89\xab";
inline constexpr int version = 1;
inline constexpr int version_at = 4, length_at = 8, type_at = 16, header_bytes = 144;
inline constexpr const char* checksum_type = "scidac-checksum";

constexpr std::int64_t padded(std::int64_t bytes) { return (bytes + 7) / 8 * 8; }

}  // namespace lattice::lime
