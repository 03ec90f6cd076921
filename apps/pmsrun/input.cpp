#include "pmsrun/input.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <thread>

#include "base/error.hpp"

namespace pms {
namespace {

void copy_terminal(Descriptor to) {
  std::array<char, 4096> typed{};
  for (;;) {
    const ssize_t bytes = read(STDIN_FILENO, typed.data(), typed.size());
    // In the background, reading fails until the job is brought to the foreground.
    if (bytes < 0 && (errno == EIO || errno == EAGAIN || errno == EINTR)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    } else if (bytes <= 0 ||
               !write_all(to.get(), {typed.data(), static_cast<std::size_t>(bytes)})) {
      return;
    }
  }
}

}  // namespace

Descriptor input_for_rank_0() {
  if (isatty(STDIN_FILENO) == 0) return Descriptor(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0));
  Pipe pipe = Pipe::open();
  std::thread(copy_terminal, std::move(pipe.write_end)).detach();
  return std::move(pipe.read_end);
}

Descriptor empty_input() {
  Descriptor null(open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (!null) fail_with_errno("open /dev/null");
  return null;
}

Descriptor input_again() {
  struct stat status {};
  const bool is_file = fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode);
  Descriptor file(is_file ? open("/proc/self/fd/0", O_RDONLY | O_CLOEXEC) : -1);
  return file ? std::move(file) : empty_input();
}

void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

}  // namespace pms
