#include "job/streams.hpp"

#include <stdio_ext.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "base/stdio.hpp"
#include "job/job.hpp"

namespace pms {
namespace {

// glibc makes a stream's buffer at its first use or in setvbuf, and marks one that is not its own.
// A program that has asked for full buffering in glibc's own buffer, and has printed since, cannot
// be told from one that has only printed.
bool has_chosen_buffering(std::FILE* stream) {
  constexpr int programs_buffer = 0x1;
  constexpr int unbuffered = 0x2;
  const bool is_unused = stream->_IO_write_base == nullptr;
  return (stream->_flags & (programs_buffer | unbuffered)) != 0 || __flbf(stream) != 0 ||
         (__fbufsize(stream) != 0 && is_unused);
}

// Another thread may be waiting for input, and holds the stream's lock meanwhile.
void buffer_by_lines(std::FILE* stream) {
  if (ftrylockfile(stream) != 0) return;
  if (!has_chosen_buffering(stream) && isatty(fileno(stream)) == 0) {
    std::setvbuf(stream, nullptr, _IOLBF, 0);
    if (stream == stdout) flush_uninterrupted(stream);
  }
  funlockfile(stream);
}

}  // namespace

void prepare_streams(const Job& job) {
  const char* value = std::getenv(buffering_variable);
  const std::string_view asked = value != nullptr ? value : "";
  if (asked == "0" || asked == "1" || asked == "2") {
    const int mode = asked == "0" ? _IONBF : asked == "1" ? _IOLBF : _IOFBF;
    for (std::FILE* stream : {stdout, stderr}) std::setvbuf(stream, nullptr, mode, 0);
  } else if (job.has_launcher()) {
    buffer_by_lines(stdout);
  }
  // glibc shows a prompt only before it reads from a stream that is not fully buffered.
  if (job.has_launcher()) buffer_by_lines(stdin);
}

}  // namespace pms
