#include "base/stdio.hpp"

#include <stdio_ext.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <exception>

#include "base/thread.hpp"

// glibc exports these for walking its streams, but has no header for them.
extern "C" {
void _IO_list_lock();
void _IO_list_unlock();
void* _IO_iter_begin();
void* _IO_iter_end();
void* _IO_iter_next(void* iterator);
std::FILE* _IO_iter_file(void* iterator);
}

namespace pms {
namespace {

using namespace std::chrono_literals;

// A thread that is only printing lets go of its stream well within this many milliseconds.
constexpr int most_tries = 200;
constexpr auto longest_last_flush = 3s;

void mask_signal(int how, int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  pthread_sigmask(how, &set, nullptr);
}

void flush_unless_held(std::FILE* stream) {
  for (int tries = 0; ftrylockfile(stream) != 0; ++tries) {
    if (tries == most_tries || __fwriting(stream) == 0) return;
    std::this_thread::sleep_for(1ms);
  }
  if (__fpending(stream) != 0) flush_uninterrupted(stream);
  funlockfile(stream);
}

// The program may have its own use for SIGALRM, so that is the second choice.
void exit_after_last_flush(int status) try {
  thread_without_signals([status] {
    // Where a filter denies sleeping, one call would end the process before its last words.
    const auto end = std::chrono::steady_clock::now() + longest_last_flush;
    while (std::chrono::steady_clock::now() < end) std::this_thread::sleep_until(end);
    _exit(status);
  }).detach();
} catch (const std::exception&) {
  static volatile std::sig_atomic_t last_status = 0;
  last_status = status;
  alarm(longest_last_flush.count());
  std::signal(SIGALRM, [](int) { _exit(last_status); });
  mask_signal(SIG_UNBLOCK, SIGALRM);
}

}  // namespace

// Other signals stay free to end a process that is stuck here.
void flush_uninterrupted(std::FILE* stream) {
  sigset_t interrupting, before;
  sigemptyset(&interrupting);
  for (int number = 1; number <= SIGRTMAX; ++number) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_DFL &&
        (action.sa_flags & SA_RESTART) == 0)
      sigaddset(&interrupting, number);
  }
  pthread_sigmask(SIG_BLOCK, &interrupting, &before);
  std::fflush(stream);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void flush_streams() {
  _IO_list_lock();
  for (void* next = _IO_iter_begin(); next != _IO_iter_end(); next = _IO_iter_next(next)) {
    // While dprintf() runs, it lists a stream that has no lock.
    if (std::FILE* stream = _IO_iter_file(next); stream->_lock != nullptr)
      flush_unless_held(stream);
  }
  _IO_list_unlock();
}

void flush_before_exit(std::string_view last_words, int status) {
  exit_after_last_flush(status);
  // A stream that cannot be written must not change how the process ends.
  for (const int number : {SIGPIPE, SIGXFSZ}) mask_signal(SIG_BLOCK, number);
  for (std::FILE* stream : {stdout, stderr}) flush_unless_held(stream);
  write_all(STDERR_FILENO, last_words);
  flush_streams();
}

}  // namespace pms
