#include "pmsrun/output.hpp"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <optional>
#include <vector>

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto before_showing_part = 50ms;
constexpr auto before_breaking_line = 5s;
constexpr std::size_t most_pending = 4UL * 1024 * 1024;
constexpr std::size_t chunk_bytes = 64 * 1024UL;
// More than a pipe can hold, so the last look gets all that an ended rank wrote, and still ends.
constexpr int most_last_chunks = 256;

std::optional<Pipe> terminal_like(int stream) {
  termios settings{};
  winsize size{};
  int master = -1;
  int slave = -1;
  if (tcgetattr(stream, &settings) != 0 || ioctl(stream, TIOCGWINSZ, &size) != 0)
    return std::nullopt;
  settings.c_oflag &= ~OPOST;
  if (openpty(&master, &slave, nullptr, &settings, &size) != 0) return std::nullopt;
  for (const int end : {master, slave}) fcntl(end, F_SETFD, FD_CLOEXEC);
  return Pipe{Descriptor(master), Descriptor(slave)};
}

}  // namespace

Output::Output(int stream, std::string marker) : stream_(stream), marker_(std::move(marker)) {}

Descriptor Output::add_source(bool as_terminal, std::string tag) {
  std::optional<Pipe> pipe = as_terminal ? terminal_like(stream_) : std::nullopt;
  if (!pipe) pipe = Pipe::open();
  fcntl(pipe->read_end.get(), F_SETFL, O_NONBLOCK);
  sources_.push_back({std::move(pipe->read_end), std::move(tag)});
  return std::move(pipe->write_end);
}

void Output::start() {
  thread_ = std::thread([this] {
    copy();
    // If the stream has failed, the ranks now meet a closed pipe, as they would without us.
    for (Source& source : sources_) source.pipe.close();
    done_.write_end.close();
  });
}

void Output::finish() {
  stop();
  if (thread_.joinable()) thread_.join();
}

void Output::copy() {
  std::vector<pollfd> watched(sources_.size() + 1, {stop_.read_end.get(), POLLIN, 0});
  while (write_error_ == 0 && watched.back().revents == 0) {
    bool any_open = false;
    bool any_pending = false;
    for (std::size_t number = 0; number < sources_.size(); ++number) {
      watched[number].fd = sources_[number].pipe.get();
      any_open = any_open || sources_[number].pipe;
      any_pending = any_pending || !sources_[number].pending.empty();
    }
    if (!any_open) break;
    poll(watched.data(), watched.size(), any_pending ? before_showing_part.count() / 2 : -1);
    for (std::size_t number = 0; number < sources_.size(); ++number) {
      if (watched[number].revents != 0) take_in(sources_[number]);
      pass_on(sources_[number], false);
    }
  }
  for (Source& source : sources_) {
    for (int chunk = 0; chunk < most_last_chunks && take_in(source); ++chunk)
      pass_on(source, false);
    if (owner_ == &source) pass_on(source, true);
  }
  for (Source& source : sources_) pass_on(source, true);
}

bool Output::take_in(Source& source) {
  std::array<char, chunk_bytes> chunk;
  const ssize_t bytes = read(source.pipe.get(), chunk.data(), chunk.size());
  if (bytes <= 0) {
    if (bytes == 0 || errno != EAGAIN) source.pipe.close();
    return false;
  }
  if (source.pending.empty()) source.waiting_since = Clock::now();
  for (std::string_view rest(chunk.data(), bytes); !rest.empty();) {
    const std::size_t line =
        source.tag.empty() ? rest.size() : std::min(rest.find('\n'), rest.size() - 1) + 1;
    if (!source.in_mid_line) source.pending += source.tag;
    source.pending += rest.substr(0, line);
    source.in_mid_line = source.pending.back() != '\n';
    rest.remove_prefix(line);
  }
  return true;
}

void Output::pass_on(Source& source, bool last_call) {
  if (source.pending.empty()) return;
  const auto waited = Clock::now() - source.waiting_since;
  const bool urgent = last_call || source.pending.size() > most_pending;
  const std::size_t whole_lines = source.pending.rfind('\n') + 1;
  std::size_t bytes = whole_lines;
  if (last_call ||
      (whole_lines == 0 && (urgent || owner_ == &source || waited > before_showing_part))) {
    bytes = source.pending.size();
  }
  if (bytes == 0) return;

  if (owner_ != nullptr && owner_ != &source) {
    const bool may_go_on = owner_->pipe || !owner_->pending.empty();
    if (may_go_on && !urgent && (whole_lines == 0 || waited < before_breaking_line)) return;
    write("\n");
  }
  write({source.pending.data(), bytes});
  owner_ = bytes == whole_lines ? nullptr : &source;
  source.pending.erase(0, bytes);
  source.waiting_since = Clock::now();
}

void Output::write(std::string_view text) {
  if (!marker_.empty() && text.find(marker_) != std::string_view::npos) saw_marker_ = true;
  if (write_error_ == 0 && !write_all(stream_, text)) write_error_ = errno;
}

}  // namespace pms
