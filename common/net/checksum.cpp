// On x86-64 this file is compiled a second time, for AVX2.
#include "net/checksum.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <vector>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace pms {

// No inline function of the standard library is used in it, lest the linker keep that copy for all.
std::uint64_t xxh3_avx2(const std::byte* bytes, std::size_t count, std::uint64_t seed);

#ifdef PMS_CHECKSUM_AVX2
std::uint64_t xxh3_avx2(const std::byte* bytes, std::size_t count, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, count, seed);
}
#else
std::uint64_t xxh3(std::span<const std::byte> bytes, std::uint64_t seed) {
#ifdef __x86_64__
  if (bytes.size() > XXH3_MIDSIZE_MAX && __builtin_cpu_supports("avx2"))
    return xxh3_avx2(bytes.data(), bytes.size(), seed);
#endif
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

std::uint64_t hash_of_open_file(int file, std::uint64_t seed) {
  std::vector<std::byte> piece(64 * 1024UL);
  ssize_t bytes = 0;
  for (off_t start = 0; (bytes = pread(file, piece.data(), piece.size(), start)) > 0;
       start += bytes)
    seed = xxh3(std::span(piece).first(bytes), seed);
  return seed;
}

std::uint64_t hash_of_file(const std::string& path, std::uint64_t seed) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return seed;
  seed = hash_of_open_file(file, seed);
  close(file);
  return seed;
}
#endif

}  // namespace pms
