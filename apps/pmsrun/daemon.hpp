// `pmsrun --daemon`: the head's hands on one host. It takes its orders from standard input, and
// ends, with all that it has started, when that closes or falls silent.
#pragma once

namespace pms {

int run_daemon();

}  // namespace pms
