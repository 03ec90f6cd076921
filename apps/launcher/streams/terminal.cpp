#include "streams/terminal.hpp"

#include <fcntl.h>
#include <termios.h>

#include <cstdlib>

namespace pms {
namespace {

constexpr char end_of_file_key = '\x04';
constexpr char quoting_key = '\x16';

// The master is the read end. All that `settings` leaves at zero is switched off.
std::optional<Pipe> open_terminal(termios settings) {
  Descriptor master(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  if (!master || unlockpt(master.get()) != 0) return std::nullopt;
  Descriptor slave(ioctl(master.get(), TIOCGPTPEER, O_RDWR | O_NOCTTY | O_CLOEXEC));
  // Some sandboxes lack that request.
  if (const char* name = slave ? nullptr : ptsname(master.get()))
    slave = Descriptor(open(name, O_RDWR | O_NOCTTY | O_CLOEXEC));
  settings.c_cflag = CS8 | CREAD;
  settings.c_cc[VMIN] = 1;
  cfsetspeed(&settings, B38400);
  if (!slave || tcsetattr(slave.get(), TCSANOW, &settings) != 0) return std::nullopt;
  return Pipe{std::move(master), std::move(slave)};
}

}  // namespace

std::optional<Pipe> output_terminal(const winsize& window) {
  std::optional<Pipe> ends = open_terminal({});
  if (ends) ioctl(ends->read_end.get(), TIOCSWINSZ, &window);
  return ends;
}

// The user's own terminal has done the echoing and editing. Only line mode can signal an end of
// file.
std::optional<Pipe> input_terminal() {
  termios settings{};
  settings.c_lflag = ICANON | IEXTEN;
  settings.c_cc[VEOF] = end_of_file_key;
  settings.c_cc[VLNEXT] = quoting_key;
  std::optional<Pipe> ends = open_terminal(settings);
  if (ends) std::swap(ends->read_end, ends->write_end);
  return ends;
}

std::string as_typed(std::string_view bytes) {
  std::string keys;
  for (const char byte : bytes) {
    if (byte == end_of_file_key || byte == quoting_key) keys += quoting_key;
    keys += byte;
  }
  if (!bytes.ends_with('\n')) keys += end_of_file_key;
  return keys;
}

}  // namespace pms
