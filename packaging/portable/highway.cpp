// The few functions of Highway that are not in its headers. They choose the vector kernels.
// conda-forge has them only in a shared library, which would bring libstdc++ and libgcc_s with it.
#include <hwy/targets.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace hwy {
namespace {

std::int64_t forced_targets = 0;

}  // namespace

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

// These are the targets that apps/physics/lattice/CMakeLists.txt allows.
std::int64_t SupportedTargets() {
  if (forced_targets != 0) return forced_targets;
  const bool has_avx2 = __builtin_cpu_supports("x86-64-v3") && __builtin_cpu_supports("aes") &&
                        __builtin_cpu_supports("pclmul");
  const bool has_avx512 = has_avx2 && __builtin_cpu_supports("x86-64-v4");
  return HWY_SCALAR | (has_avx2 ? HWY_AVX2 : 0) | (has_avx512 ? HWY_AVX3 : 0);
}

void SetSupportedTargetsForTest(std::int64_t targets) {
  forced_targets = targets;
  GetChosenTarget().DeInit();
}

void Abort(const char* file, int line, const char* format, ...) {
  std::fprintf(stderr, "%s:%d: %s\n", file, line, format);
  std::abort();
}

}  // namespace hwy
