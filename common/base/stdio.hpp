// The program's C streams.
#pragma once

#include <cstdio>
#include <string_view>

namespace pms {

// glibc drops what it was flushing if a signal's handler interrupts the write.
void flush_uninterrupted(std::FILE* stream);

// Like fflush(nullptr), but passes over a stream that another thread keeps locked, as fgets() does
// for as long as it waits.
void flush_streams();

// For a process that is about to _exit(status): flushes its streams, and writes `last_words` to
// standard error. If that blocks for seconds, as on a pipe that nobody reads, it ends the process.
void flush_before_exit(std::string_view last_words, int status);

}  // namespace pms
