#include "base/stdio.hpp"

#include <stdio_ext.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

#include "base/thread.hpp"

#ifdef __GLIBC__
// glibc exports these for walking its streams, but has no header for them.
extern "C" {
void _IO_list_lock();
void _IO_list_unlock();
void* _IO_iter_begin();
void* _IO_iter_end();
void* _IO_iter_next(void* iterator);
std::FILE* _IO_iter_file(void* iterator);
}
#endif

namespace pms {
namespace {

using namespace std::chrono_literals;

// A thread that is only printing lets go of its stream well within this many milliseconds.
constexpr int most_tries = 200;
constexpr auto longest_last_flush = 3s;

void flush_unless_held(std::FILE* stream) {
  for (int tries = 0; ftrylockfile(stream) != 0; ++tries) {
    if (tries == most_tries || __fwriting(stream) == 0) return;
    std::this_thread::sleep_for(1ms);
  }
  if (__fpending(stream) != 0) std::fflush(stream);
  funlockfile(stream);
}

}  // namespace

void flush_streams() {
#ifdef __GLIBC__
  _IO_list_lock();
  for (void* next = _IO_iter_begin(); next != _IO_iter_end(); next = _IO_iter_next(next)) {
    // While dprintf() runs, it lists a stream that has no lock.
    if (std::FILE* stream = _IO_iter_file(next); stream->_lock != nullptr)
      flush_unless_held(stream);
  }
  _IO_list_unlock();
#else
  for (std::FILE* stream : {stdout, stderr}) flush_unless_held(stream);
#endif
}

void flush_before_exit(std::string_view last_words, int status) {
  try {
    thread_without_signals([status] {
      std::this_thread::sleep_for(longest_last_flush);
      _exit(status);
    }).detach();
  } catch (const std::system_error& error) {
    // Without a thread to end the wait, the flush is still worth trying.
    static_cast<void>(error);
  }
  for (std::FILE* stream : {stdout, stderr}) flush_unless_held(stream);
  write_all(STDERR_FILENO, last_words);
  flush_streams();
}

}  // namespace pms
