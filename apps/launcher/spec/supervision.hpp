// What the user has asked of the ranks' streams and of the job's ending.
#pragma once

#include <sys/ioctl.h>

#include <csignal>
#include <optional>
#include <tuple>

#include "spec/output_format.hpp"

namespace pms {

struct Supervision {
  // What the hosts need to know. The rest matters only where pmsrun was started.
  auto members() { return std::tie(streams); }

  struct Streams {
    static constexpr int all_ranks = -1;
    static constexpr int no_rank = -2;

    bool is_read_by(int rank) const { return reader == rank || reader == all_ranks; }

    int reader = 0;  // Of the standard input.
    bool input_is_terminal = false;
    bool uses_ptys = true;
    bool merged = false;  // A rank has one descriptor for its output and its errors.
    bool output_is_terminal = false;
    winsize window{24, 80, 0, 0};
    std::optional<int> buffering;  // As --stream-buffering counts.
  } streams;
  OutputFormat format;

  // Times are in seconds. settle() sets the grace time, and turns a time-out of 0 into none.
  std::optional<double> timeout;
  std::optional<double> grace;  // From a signal or the time-out until SIGKILL.
  double kill_delay = 0.75;     // From the SIGTERM that follows a failure until SIGKILL.
  int timeout_signal = SIGTERM;
  bool reports_state = false;  // These two at the time-out.
  bool traces_stacks = false;
  std::optional<bool> forwards_signals;  // Those that do not end or suspend the job.

  std::optional<bool> survives_failures;  // The other ranks run on.
  bool ignores_statuses = false;          // A failure that the job survives leaves its status 0.
  bool prints_exit_codes = false;
};

}  // namespace pms
