// The bytes that a stride of 1 stands for in a descriptor.
//
// That is the size of an element, except for a pointer to one component of each structure, where it
// is the size of the structure. The descriptor's `span` says so. But for an array that an intrinsic
// has allocated, as in `a = pack(...)`, gfortran 13 and later pass whatever was in memory there.
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <mutex>
#include <string_view>
#include <utility>

#include "api/loaded_object.hpp"
#include "base/error.hpp"
#include "fortran/descriptor.hpp"

using namespace pms::api;

namespace pms::fortran {
namespace {

// Whether all code that passes descriptors is known to be from gfortran 12 or earlier.
bool all_spans_are_defined() {
  static std::mutex mutex;
  static LoadCounts seen;
  static bool are_defined = true;
  const std::lock_guard lock(mutex);
  if (const LoadCounts now = load_counts(); std::exchange(seen, now) != now) {
    are_defined = true;
    for_each_loaded_object([](const LoadedObject& object) {
      const auto takes_descriptors = [](std::string_view name) {
        return name.find("_f08ts") != std::string_view::npos ||
               name.find("_fts") != std::string_view::npos;
      };
      if (object.imports(takes_descriptors) && object.newest_gcc().value_or(13) >= 13)
        are_defined = false;
    });
  }
  return are_defined;
}

// The kernel reads the set of signals before it refuses the action.
bool is_readable(std::uintptr_t address) {
  constexpr std::uintptr_t set_bytes = 8;
  return address >= set_bytes &&
         syscall(SYS_rt_sigprocmask, -1, address & -set_bytes, nullptr, set_bytes) != 0 &&
         errno != EFAULT;
}

bool is_on_this_stack(std::uintptr_t address) {
  thread_local void* lowest = nullptr;
  thread_local std::size_t bytes = 0;
  if (pthread_attr_t thread; bytes == 0 && pthread_getattr_np(pthread_self(), &thread) == 0) {
    pthread_attr_getstack(&thread, &lowest, &bytes);
    pthread_attr_destroy(&thread);
  }
  // With no limit on its size, the main stack is said to reach down to the heap.
  return address >= reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) &&
         address - reinterpret_cast<std::uintptr_t>(lowest) < bytes;
}

bool is_static_variable(std::uintptr_t address) {
  bool found = false;
  for_each_loaded_object([&](const LoadedObject& object) {
    found = found || object.data().contains(reinterpret_cast<const void*>(address));
  });
  return found;
}

// glibc's malloc writes the rounded size of each block before it, with flags in the lowest bits.
constexpr std::uintptr_t block_alignment = 16;

[[gnu::no_sanitize_address]] bool is_heap_block(std::uintptr_t start, std::size_t bytes) {
  const std::uintptr_t header = start - sizeof(std::size_t);
  if (start % block_alignment != 0 || !is_readable(header)) return false;
  const std::size_t word = *reinterpret_cast<const std::size_t*>(header);
  const std::size_t size = word & -block_alignment;
  const bool has_own_pages = (word & 2) != 0;
  const std::size_t rounding = has_own_pages ? getpagesize() : block_alignment;
  const std::size_t needed = std::max(bytes + sizeof word, 2 * block_alignment);
  return size >= needed && size < needed + rounding + block_alignment;
}

}  // namespace

std::ptrdiff_t span_of(const ArrayDescriptor& array) {
  const auto element = static_cast<std::ptrdiff_t>(array.element_bytes);
  if (array.rank == 0 || array.span <= element) return element;
  // The elements lie from `lowest` to `highest` spans after the first.
  std::ptrdiff_t lowest = 0, highest = 0;
  for (const ArrayDescriptor::Dimension& dimension : array.dimensions()) {
    if (dimension.extent() <= 0) return element;
    const std::ptrdiff_t reach = (dimension.extent() - 1) * dimension.stride;
    (reach < 0 ? lowest : highest) += reach;
  }
  // Most undefined spans are addresses, or parts of floating-point numbers.
  if (lowest == highest || array.span > INT32_MAX) return element;
  if (all_spans_are_defined()) return array.span;

  // An intrinsic's array is on the heap.
  const auto first = reinterpret_cast<std::uintptr_t>(array.first);
  const auto span = static_cast<std::uintptr_t>(array.span);
  if (is_on_this_stack(first) || is_static_variable(first)) return array.span;

  // Structures are aligned for their numbers, and exist.
  const bool is_number = array.type <= ArrayDescriptor::complex;
  const std::ptrdiff_t alignment = array.type == ArrayDescriptor::complex ? element / 2 : element;
  const std::uintptr_t bottom = first + lowest * span, top = first + highest * span;
  if ((is_number && array.span % alignment != 0) || !is_readable(bottom) || !is_readable(top))
    return element;

  // A whole array of either kind fills its block. A component lies within the first structure.
  const std::size_t count = highest - lowest + 1;
  const bool is_plain = is_heap_block(first + lowest * element, count * element);
  bool has_structures = false;
  const std::uintptr_t greatest_offset = std::min<std::uintptr_t>(span - element, 1 << 16);
  for (std::uintptr_t offset = bottom % block_alignment;
       offset <= greatest_offset && !has_structures; offset += block_alignment) {
    has_structures = is_heap_block(bottom - offset, count * span);
  }
  if (is_plain != has_structures) return is_plain ? element : array.span;
  fail(ErrorClass::buffer,
       "gfortran 13 and later do not say whether this buffer's elements are {} or {} bytes apart; "
       "if it points to components, as after p => a(2:)%x, pass a copy or use a datatype; "
       "otherwise declare the array TARGET",
       element, array.span);
}

}  // namespace pms::fortran
