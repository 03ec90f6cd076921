#include "streams/output.hpp"

#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "base/poll.hpp"
#include "base/thread.hpp"
#include "streams/signals.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto while_holding_back = 25ms;
constexpr std::size_t longest_read = 64 * 1024UL;
// The most that one read of a terminal returns.
constexpr ssize_t terminal_read_bytes = 4095;
// More than a pipe can hold, so the last look gets all that an ended rank wrote, and still ends.
constexpr int most_last_chunks = 256;

struct PieceHeading {
  Writer writer;
  std::uint32_t bytes = 0;
};

bool is_own_child(pid_t process) {
  siginfo_t ignored{};
  return waitid(P_PID, process, &ignored, WEXITED | WNOHANG | WNOWAIT) == 0;
}

void close_all_but(std::vector<int> kept) {
  std::ranges::sort(kept);
  const auto close_from = [](unsigned first, unsigned end) {
    if (first >= end || syscall(SYS_close_range, first, end - 1, 0) == 0) return;
    while (first < end) close(static_cast<int>(first++));
  };
  unsigned first = 0;
  for (const int descriptor : kept) {
    if (descriptor >= 0) close_from(std::exchange(first, descriptor + 1), descriptor);
  }
  close_from(first, sysconf(_SC_OPEN_MAX));
}

}  // namespace

void Forwarder::take(Writer writer, std::string_view bytes) {
  const PieceHeading heading{writer, static_cast<std::uint32_t>(bytes.size())};
  sink_.write(std::string(reinterpret_cast<const char*>(&heading), sizeof heading).append(bytes));
}

void Output::add_rank(Descriptor source, Writer writer) {
  fcntl(source.get(), F_SETFL, O_NONBLOCK);
  const bool is_terminal = isatty(source.get()) != 0;
  sources_.push_back({std::move(source), writer, is_terminal});
}

Descriptor Output::add_host() {
  Pipe pipe = Pipe::open();
  fcntl(pipe.read_end.get(), F_SETFL, O_NONBLOCK);
  sources_.push_back({std::move(pipe.read_end)});
  return std::move(pipe.write_end);
}

void Output::start() {
  thread_ = thread_without_signals([this] {
    // Job control still has its say on writing from the background.
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGTTOU);
    pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
    copy(stop_.read_end.get());
    done_.write_end.close();
  });
}

void Output::resize_terminals(const winsize& window) {
  const std::lock_guard lock(closing_);
  for (const Source& source : sources_) {
    if (source.is_terminal) ioctl(source.descriptor.get(), TIOCSWINSZ, &window);
  }
}

void Output::finish() {
  stop();
  if (thread_.joinable()) thread_.join();
}

void Output::copy(int stop) {
  const auto is_open = [](const Source& source) { return static_cast<bool>(source.descriptor); };
  for (bool stopped = false; !stopped && std::ranges::any_of(sources_, is_open);) {
    Poll poll;
    poll.add(stop);
    if (handler_.advance()) poll.wake_within(while_holding_back);
    if (!refusing_ && handler_.has_failed()) {
      for (Source& source : sources_) source.is_terminal ? void(take_in(source)) : close(source);
      refusing_ = true;
      continue;
    }
    for (const Source& source : sources_) poll.add(source.descriptor);
    poll.wait();
    for (Source& source : sources_) {
      if (poll.is_ready(source.descriptor)) take_in(source);
    }
    stopped = poll.is_ready(stop);
  }
  for (Source& source : sources_) {
    for (int chunk = 0; chunk < most_last_chunks && take_in(source);) ++chunk;
  }
  handler_.flush();
}

bool Output::take_in(Source& source) {
  if (!source.descriptor) return false;
  std::array<char, longest_read> chunk;
  std::size_t filled = 0;
  ssize_t bytes = 0;
  do {
    bytes = read(source.descriptor.get(), chunk.data() + filled, chunk.size() - filled);
    filled += std::max<ssize_t>(bytes, 0);
  } while (source.is_terminal && bytes >= terminal_read_bytes && filled < chunk.size());
  const bool has_ended = bytes == 0 || (bytes < 0 && errno != EAGAIN && errno != EINTR);

  if (filled != 0 && refusing_) {
    refuse(source);
  } else if (filled != 0 && source.writer) {
    handler_.take(*source.writer, {chunk.data(), filled});
  } else if (filled != 0) {
    unpack(source, {chunk.data(), filled});
  }
  if (has_ended) close(source);
  return filled != 0;
}

void Output::unpack(Source& host, std::string_view bytes) {
  std::string_view rest = host.unparsed.append(bytes);
  for (PieceHeading heading; rest.size() >= sizeof heading;) {
    std::memcpy(&heading, rest.data(), sizeof heading);
    if (rest.size() < sizeof heading + heading.bytes) break;
    handler_.take(heading.writer, rest.substr(sizeof heading, heading.bytes));
    rest.remove_prefix(sizeof heading + heading.bytes);
  }
  host.unparsed.erase(0, host.unparsed.size() - rest.size());
}

// Once the stream has failed, a rank that writes gets SIGPIPE, as it would without the launcher in
// between. A closed pipe raises it, but a closed terminal does not.
void Output::refuse(Source& source) {
  if (source.writer && is_own_child(source.writer->process)) kill(-source.writer->process, SIGPIPE);
  close(source);
}

void Output::close(Source& source) {
  if (source.descriptor && source.writer) handler_.take(*source.writer, {});
  const std::lock_guard lock(closing_);
  source.descriptor.close();
}

bool Output::leave_reader_behind() {
  std::vector<int> kept;
  for (const Source& source : sources_) {
    if (source.descriptor && source.writer) kept.push_back(source.descriptor.get());
  }
  if (kept.empty()) return false;
  const std::vector<Sink*> sinks = handler_.sinks();
  if (const pid_t reader = fork(); reader != 0)
    return reader < 0 || !std::ranges::all_of(sinks, &Sink::may_outlast_job);

  setsid();
  Signals::release();
  for (Sink* sink : sinks)
    sink->may_outlast_job() ? kept.push_back(sink->descriptor()) : sink->discard();
  close_all_but(kept);
  copy(-1);
  _exit(0);
}

}  // namespace pms
