// Memory shared between the processes of a job. It has no name in any file system, so nothing can
// be left behind and the size of /dev/shm does not matter. Pages cost nothing until touched.
//
// A memory file counts against `ulimit -f`. Where it may not grow, it stays empty and stands for a
// System V segment, which no such limit covers and which likewise ends with its last user.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "base/descriptor.hpp"

namespace pms {

inline constexpr std::size_t cache_line = 64;
// Processors fetch lines in pairs, so words that different cores write stay this far apart.
inline constexpr std::size_t line_pair = 2 * cache_line;
inline constexpr std::size_t page_size = 4096;

constexpr std::size_t round_up(std::size_t value, std::size_t unit) {
  return (value + unit - 1) / unit * unit;
}

// The compiler's own built-in only reads, unless it is told the processor.
inline void prefetch_for_writing(const void* address) {
#if defined(__x86_64__)
  asm("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
#endif
}

// An empty memory file, closed on exec. The label shows in /proc only.
Descriptor create_memory_file(const char* label);

class SharedMemory {
 public:
  // Maps the first `bytes` of a memory file, growing it with zeros if need be. Processes that share
  // a file all ask for the same size, and all-zero is a valid first state of everything kept in
  // one, so they may attach in any order.
  SharedMemory(int file, std::size_t bytes);
  // Maps all that another has put in the file.
  explicit SharedMemory(int file);
  // Takes over memory that is mapped already.
  explicit SharedMemory(std::shared_ptr<std::byte> start) : start_(std::move(start)) {}

  // A segment loses its content when nobody has it mapped. This keeps it until the process ends.
  static void keep(int file);

  template <class T>
  T* at(std::size_t offset) const {
    return reinterpret_cast<T*>(start_.get() + offset);
  }

 private:
  std::shared_ptr<std::byte> start_;
};

std::size_t file_size(int file);

}  // namespace pms
