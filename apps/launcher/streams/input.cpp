#include "streams/input.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <deque>
#include <memory>

#include "base/error.hpp"
#include "base/poll.hpp"
#include "base/thread.hpp"
#include "streams/terminal.hpp"

namespace pms {
namespace {

constexpr std::size_t chunk_bytes = 64 * 1024UL;

using Chunk = std::shared_ptr<const std::string>;

struct Reader {
  void add(const Chunk& chunk) {
    backlog.push_back(is_terminal ? std::make_shared<std::string>(as_typed(*chunk)) : chunk);
  }
  // False if the reader has gone.
  bool write_some() {
    const std::string_view rest = std::string_view(*backlog.front()).substr(written);
    const ssize_t bytes = write(descriptor.get(), rest.data(), rest.size());
    if (bytes < 0) {
      pollfd state{descriptor.get(), 0, 0};
      return errno == EAGAIN && poll(&state, 1, 0) == 0;
    }
    written += bytes;
    if (bytes == std::ssize(rest)) {
      backlog.pop_front();
      written = 0;
    }
    return true;
  }

  Descriptor descriptor;
  bool is_terminal = false;
  std::deque<Chunk> backlog;
  std::size_t written = 0;  // Of the first chunk.
};

// Null if there is nothing yet. Closes the source at its end.
Chunk read_chunk(Descriptor& source, std::size_t most) {
  std::string text(most, '\0');
  const ssize_t bytes = read(source.get(), text.data(), text.size());
  if (bytes > 0) return std::make_shared<std::string>(text, 0, bytes);
  // In the background, reading a terminal fails until the job is brought to the foreground.
  if (bytes < 0 &&
      (errno == EAGAIN || errno == EINTR || (errno == EIO && isatty(source.get()) != 0))) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  } else {
    source.close();
  }
  return nullptr;
}

void copy_input(Descriptor source, std::deque<Reader> readers, std::size_t most_at_once) {
  const auto is_waiting = [](const Reader& reader) { return reader.backlog.empty(); };
  while (!readers.empty()) {
    Poll poll;
    if (std::ranges::any_of(readers, is_waiting)) poll.add(source);
    for (const Reader& reader : readers) {
      if (!is_waiting(reader)) poll.add(reader.descriptor, POLLOUT);
    }
    poll.wait();
    const Chunk chunk = poll.is_ready(source) ? read_chunk(source, most_at_once) : nullptr;
    for (Reader& reader : readers) {
      if (poll.is_ready(reader.descriptor) && !reader.write_some()) reader.descriptor.close();
      if (chunk) reader.add(chunk);
      if (source || !is_waiting(reader)) continue;
      // Closing a terminal would discard what has not been read, so it gets one end after another.
      reader.is_terminal ? reader.add(std::make_shared<std::string>()) : reader.descriptor.close();
    }
    std::erase_if(readers, [](const Reader& reader) { return !reader.descriptor; });
  }
}

}  // namespace

std::vector<Descriptor> share_input(Descriptor source, std::size_t readers, bool as_terminals) {
  std::vector<Descriptor> ends;
  if (readers == 0) return ends;
  if (readers == 1 && !as_terminals && isatty(source.get()) == 0) {
    ends.push_back(std::move(source));
    return ends;
  }
  std::deque<Reader> targets;
  while (ends.size() < readers) {
    std::optional<Pipe> terminal = as_terminals ? input_terminal() : std::nullopt;
    Pipe pipe = terminal ? std::move(*terminal) : Pipe::open();
    fcntl(pipe.write_end.get(), F_SETFL, O_NONBLOCK);
    targets.push_back({std::move(pipe.write_end), terminal.has_value()});
    ends.push_back(std::move(pipe.read_end));
  }
  const std::size_t most_at_once = as_terminals ? most_typed_at_once : chunk_bytes;
  thread_without_signals([source = std::move(source), targets = std::move(targets),
                          most_at_once]() mutable {
    copy_input(std::move(source), std::move(targets), most_at_once);
  }).detach();
  return ends;
}

Descriptor own_input() { return Descriptor(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)); }

Descriptor empty_input() {
  Descriptor null(open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (!null) fail_with_errno("open /dev/null");
  return null;
}

Descriptor input_again() {
  struct stat status{};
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
