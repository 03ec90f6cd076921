#include "streams/sink.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>

#include "base/text.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto before_showing_part = 50ms;
constexpr auto before_breaking_line = 5s;
constexpr auto between_looks_at_the_clock = 250ms;
constexpr std::size_t most_pending = 4UL * 1024 * 1024;

bool is_terminal_master(int descriptor) {
  unsigned number = 0;
  return ioctl(descriptor, TIOCGPTN, &number) == 0;
}

}  // namespace

// A write that blocks could not be given up. The stream is shared with other processes and must
// stay blocking for them, so a pipe or terminal is opened afresh where that is allowed.
Sink::Sink(Descriptor file, std::string name) : file_(std::move(file)), name_(std::move(name)) {
  struct stat status{};
  fstat(file_.get(), &status);
  const bool is_terminal = isatty(file_.get()) != 0;
  may_outlast_job_ = S_ISREG(status.st_mode) || S_ISCHR(status.st_mode);
  may_block_ = is_terminal || S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
  if (!may_block_ || (is_terminal && is_terminal_master(file_.get()))) return;
  Descriptor own(open(formatted("/proc/self/fd/{}", file_.get()).c_str(),
                      O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  if (!own) return;
  file_ = std::move(own);
  may_block_ = false;
}

void Sink::limit_stalls_from(Clock::time_point time) {
  stalls_limited_from_ = std::min(time, stalls_limited_from_.load());
}

bool Sink::await_room() {
  const auto since = Clock::now();
  for (pollfd room{file_.get(), POLLOUT, 0};
       poll(&room, 1, between_looks_at_the_clock.count()) <= 0;) {
    if (Clock::now() - longest_stall < std::max(since, stalls_limited_from_.load())) continue;
    error_ = ETIMEDOUT;
    return false;
  }
  return true;
}

void Sink::put(std::string_view bytes) {
  while (file_ && error_ == 0 && !bytes.empty() && (!may_block_ || await_room())) {
    const std::size_t most = may_block_ ? PIPE_BUF : bytes.size();
    const ssize_t written = ::write(file_.get(), bytes.data(), std::min(most, bytes.size()));
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      await_room();
    } else if (errno != EINTR) {
      error_ = errno;
    }
  }
}

void Sink::write(std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  put(bytes);
}

void Sink::write_lines(std::string_view lines) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(owner_, nullptr) != nullptr) put("\n");
  put(lines);
}

void Sink::pass_on(Feed& feed) {
  if (feed.pending.empty()) return;
  const std::lock_guard lock(mutex_);
  write_due(feed, false, feed.pending.size() > most_pending);
}

void Sink::close(Feed& feed, bool at_once) {
  const std::lock_guard lock(mutex_);
  write_due(feed, true, at_once);
  if (owner_ == &feed) owner_has_ended_ = true;
}

void Sink::write_due(Feed& feed, bool has_ended, bool at_once) {
  const auto waited = Clock::now() - feed.waiting_since;
  const std::size_t whole_lines = feed.pending.rfind('\n') + 1;
  const bool shows_part = at_once || owner_ == &feed || waited > before_showing_part;
  const std::size_t bytes =
      has_ended || (whole_lines == 0 && shows_part) ? feed.pending.size() : whole_lines;
  if (bytes == 0) return;

  if (owner_ != nullptr && owner_ != &feed) {
    const bool may_go_on = !owner_has_ended_ && owner_->rank != feed.rank;
    if (may_go_on && !at_once && (whole_lines == 0 || waited < before_breaking_line)) return;
    put("\n");
  }
  put({feed.pending.data(), bytes});
  owner_ = bytes == whole_lines ? nullptr : &feed;
  owner_has_ended_ = false;
  feed.pending.erase(0, bytes);
  feed.waiting_since = Clock::now();
}

}  // namespace pms
