// `pmsrun --daemon`: starts and watches the ranks of one host for the head. It reads messages from
// standard input, and ends, with all that it has started, when that closes or falls silent.
#pragma once

namespace pms {

int run_daemon();

}  // namespace pms
