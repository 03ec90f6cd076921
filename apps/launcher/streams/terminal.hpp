// Pseudo-terminals for the ranks' streams.
//
// The run-time library of nearly every language holds output back unless it goes to a terminal,
// and shows a prompt only before it reads from one. No variable or preloaded library reaches them
// all, and a program that chooses its own buffering still has its way on a terminal. These are
// nobody's controlling terminal, so they raise no signals.
#pragma once

#include <sys/ioctl.h>

#include <optional>
#include <string>

#include "base/descriptor.hpp"

namespace pms {

// Each returns nothing if the system has no pseudo-terminal to give.
// The write end is the terminal. Bytes pass unchanged.
std::optional<Pipe> output_terminal(const winsize& window);
// The read end is the terminal. What is written must have gone through as_typed().
std::optional<Pipe> input_terminal();

inline constexpr std::size_t most_typed_at_once = 2048;
// The keys that make an input terminal deliver these bytes at once, or for none an end of file.
std::string as_typed(std::string_view bytes);

}  // namespace pms
