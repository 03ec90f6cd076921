// The ranks' standard input.
#pragma once

#include <vector>

#include "base/descriptor.hpp"

namespace pms {

// A descriptor for each of `readers`, from which it can read all of `source`.
//
// A single reader gets a file or a pipe as it is. Otherwise a thread copies for as long as the
// launcher runs, at the pace of the fastest reader. A terminal is always copied, because it lets
// only its foreground process group read, and each rank has a group of its own.
std::vector<Descriptor> share_input(Descriptor source, std::size_t readers, bool as_terminals);

Descriptor own_input();
Descriptor empty_input();
// The input again from its start, if it is a file; otherwise an empty one.
Descriptor input_again();

// If the launcher was started with a standard stream closed, the next file opened would pose as it.
void fill_closed_streams();

}  // namespace pms
