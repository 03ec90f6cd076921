#include "base/copy.hpp"

#include <cstdint>

#include "base/shared_memory.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace pms {
namespace {

#if defined(__x86_64__)
// Vectors are faster in the cache too. Beyond it `rep movsb` wins, since it does not read its
// target.
bool prefers_vectors(const std::byte* to, const std::byte* from, std::size_t bytes) {
  if (!__builtin_cpu_is("amdfam19h") || !__builtin_cpu_supports("avx2")) return false;
  const std::size_t lead =
      (reinterpret_cast<std::uintptr_t>(to) - reinterpret_cast<std::uintptr_t>(from)) % page_size;
  return bytes <= 64 * 1024UL || (lead != 0 && lead < 32);
}

[[gnu::hot, gnu::target("avx2")]] void copy_by_vectors(std::byte* to, const std::byte* from,
                                                       std::size_t bytes) {
  constexpr std::size_t vector = sizeof(__m256i), step = 4 * vector;
  std::memcpy(to, from, vector);
  std::size_t done = vector - reinterpret_cast<std::uintptr_t>(to) % vector;
  for (; done + step <= bytes; done += step) {
#pragma GCC unroll 4
    for (std::size_t place = 0; place < step; place += vector) {
      auto* target = reinterpret_cast<__m256i*>(to + done + place);
      const __m256i data =
          _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from + done + place));
      _mm256_store_si256(target, data);
    }
  }
  std::memcpy(to + done, from + done, bytes - done);
}
#endif

}  // namespace

[[gnu::hot]] void copy_many_bytes(std::byte* to, const std::byte* from, std::size_t bytes) {
#if defined(__x86_64__)
  if (prefers_vectors(to, from, bytes)) return copy_by_vectors(to, from, bytes);
  // On AMD's processors the C library gives `rep movsb` up for more than the second cache holds.
  constexpr std::size_t piece = 128 * 1024UL;
  for (; bytes > piece && __builtin_cpu_is("amd"); bytes -= piece, to += piece, from += piece)
    std::memcpy(to, from, piece);
#endif
  std::memcpy(to, from, bytes);
}

// `rep movsb` is slow to start, and its gain is in taking lines from other cores without their
// data.
[[gnu::hot]] void copy_many_bytes_in(std::byte* to, const std::byte* from, std::size_t bytes) {
#if defined(__x86_64__)
  if (bytes <= 2 * page_size && __builtin_cpu_is("amd") && __builtin_cpu_supports("avx2"))
    return copy_by_vectors(to, from, bytes);
#endif
  copy_many_bytes(to, from, bytes);
}

}  // namespace pms
