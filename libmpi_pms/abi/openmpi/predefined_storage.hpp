// The sizes of Open MPI's predefined objects.
#pragma once

#include <array>
#include <cstddef>

namespace pms::face {

inline constexpr std::size_t comm_storage = 512;
inline constexpr std::size_t type_storage = 512;
inline constexpr std::size_t op_storage = 2048;
inline constexpr std::size_t errhandler_storage = 1024;
inline constexpr std::size_t file_storage = 1536;
inline constexpr std::size_t window_storage = 512;
inline constexpr std::size_t session_storage = 512;
inline constexpr std::size_t small_storage = 256;

template <std::size_t bytes>
struct [[gnu::visibility("default")]] alignas(std::max_align_t) Storage {
  std::array<std::byte, bytes> contents;
};

}  // namespace pms::face
