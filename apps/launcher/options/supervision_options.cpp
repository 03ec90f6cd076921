#include "options/supervision_options.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "streams/signals.hpp"

namespace pms {
namespace {

using enum Scope;

// As long as Slurm and Kubernetes wait.
constexpr double usual_grace = 30;
// What the launcher of a copy may need after its own grace time, to bring the output home.
constexpr double extra_grace_for_copies = 10;
constexpr double longest_time = 1e9;

double parse_seconds(Text name, Text text) {
  const double seconds = parse_number<double>(text).value_or(-1);
  if (!(seconds >= 0 && seconds <= longest_time))
    fail(ErrorClass::argument, "{} takes 0 to 1e9 seconds, not '{}'", name, text);
  return seconds;
}

bool parse_switch(Text name, Text text) try { return parse_truth(text); } catch (const Error&) {
  fail(ErrorClass::argument, "{} takes 0 or 1, not '{}'", name, text);
}

int parse_reader(Text text) {
  if (lowercase(text) == "all") return Supervision::Streams::all_ranks;
  if (lowercase(text) == "none") return Supervision::Streams::no_rank;
  const int rank = parse_number<int>(text).value_or(-1);
  if (rank < 0) fail(ErrorClass::argument, "--stdin takes a rank, all or none, not '{}'", text);
  return rank;
}

int parse_buffering(Text name, Text text) {
  const int mode = parse_number<int>(text).value_or(-1);
  if (mode < 0 || mode > 2)
    fail(ErrorClass::argument, "{} takes 0 (none), 1 (lines) or 2 (full), not '{}'", name, text);
  return mode;
}

int parse_signal(Text name, Text text) {
  const std::optional<int> number = signal_named(text);
  if (!number) fail(ErrorClass::argument, "{}: '{}' is no signal", name, text);
  return *number;
}

// The list adds to the signals that are forwarded anyway, and here that is all that can be.
bool parse_forwarding(Text name, Text list) {
  if (lowercase(list) == "none") return false;
  for (Text word : split(list, ',')) {
    if (!reaches_ranks(parse_signal(name, word)))
      fail(ErrorClass::argument, "{}: {} cannot be forwarded; try SIGUSR1", name, word);
  }
  return true;
}

void refuse_xterm(Text name, Text /*ranks*/) {
  fail(ErrorClass::argument,
       "{}: pmsrun opens no windows; run 'pmsrun -n N xterm -hold -e PROGRAM', or give each rank "
       "a file with --output-filename",
       name);
}

void refuse_restarts(Text name, Text count) {
  if (parse_number<int>(count) == 0) return;
  fail(ErrorClass::argument,
       "{} {}: a rank cannot be restarted; --enable-recovery lets the others run on", name, count);
}

void enable_recovery(Supervision& supervision, bool enabled) {
  supervision.survives_failures = supervision.ignores_statuses = enabled;
}

bool has_one_stream() {
  struct stat out{};
  struct stat error{};
  return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
         out.st_dev == error.st_dev && out.st_ino == error.st_ino;
}

// Calls take(name, value) if the variable is set and not empty.
template <class Take>
void read_variable(Text name, Take take) {
  const char* value = std::getenv(name.c_str());
  if (value != nullptr && *value != '\0') take(name, value);
}

template <class Take>
void read_parameter(Text name, Take take) {
  read_variable("OMPI_MCA_" + name, take);
}

void read_switch(Text parameter, bool& flag) {
  read_parameter(parameter, [&](Text name, Text text) { flag = flag || parse_switch(name, text); });
}

void settle_format(OutputFormat& format) {
  bool tagged = false;
  read_switch("orte_tag_output", tagged);
  if (tagged && format.tag.empty()) format.tag_with_rank();
  read_switch("orte_timestamp_output", format.timestamps);
  read_switch("orte_xml_output", format.xml);
  read_switch("iof_base_redirect_app_stderr_to_stdout", format.merges_errors);
  if (format.has_files()) return;
  read_parameter("orte_xml_file", [&](Text, Text file) { format.write_xml_file(file); });
  read_parameter("orte_output_filename",
                 [&](Text name, Text folder) { format.write_rank_folders(name, folder); });
}

void settle_prefixes(OutputFormat& format) {
  if (format.has_labels()) return;
  read_variable("MPIEXEC_PREFIX_DEFAULT",
                [&](Text, Text) { format.prefixes = {"%r>", "%r(err)>"}; });
  for (const Stream stream : output_streams) {
    read_variable(stream == Stream::output ? "MPIEXEC_PREFIX_STDOUT" : "MPIEXEC_PREFIX_STDERR",
                  [&](Text name, Text text) {
                    format.prefixes[output_number(stream)] = from_mpiexec_prefix(name, text);
                  });
  }
}

void settle_streams(Supervision::Streams& streams, const OutputFormat& format) {
  streams.merged = format.merges_errors || (has_one_stream() && format.is_plain());
  streams.input_is_terminal = isatty(STDIN_FILENO) != 0;
  streams.output_is_terminal = isatty(STDOUT_FILENO) != 0 && !format.has_files() && !format.xml;
  if (streams.output_is_terminal) ioctl(STDOUT_FILENO, TIOCGWINSZ, &streams.window);
  if (streams.buffering) return;
  read_parameter("ompi_stream_buffering", [&](Text name, Text text) {
    if (text != "-1") streams.buffering = parse_buffering(name, text);
  });
}

void settle_times(Supervision& supervision) {
  if (!supervision.timeout) {
    read_variable("MPIEXEC_TIMEOUT", [&](Text name, Text text) {
      if (text != "-1") supervision.timeout = parse_seconds(name, text);
    });
  }
  if (supervision.timeout == 0.0) supervision.timeout.reset();
  read_variable("MPIEXEC_TIMEOUT_SIGNAL", [&](Text name, Text text) {
    supervision.timeout_signal = parse_signal(name, text);
  });
  double grace = usual_grace;
  read_parameter("odls_base_sigkill_timeout", [&](Text name, Text text) {
    grace = supervision.kill_delay = parse_seconds(name, text);
  });
  read_variable("PMS_GRACE", [&](Text name, Text text) { grace = parse_seconds(name, text); });
  supervision.grace = supervision.grace.value_or(grace);
}

void settle_failures(Supervision& supervision) {
  read_parameter("orte_max_restarts", refuse_restarts);
  if (!supervision.survives_failures) {
    read_parameter("orte_enable_recovery", [&](Text name, Text text) {
      enable_recovery(supervision, parse_switch(name, text));
    });
  }
  read_parameter("orte_abort_on_non_zero_status", [&](Text name, Text text) {
    if (!parse_switch(name, text)) supervision.ignores_statuses = true;
  });
}

Supervision& asked(It it) { return it.options.supervision; }

constexpr auto supervision_table = std::to_array<OwnOption>({
    {"--stdin", "RANK|all|none", deferred, "Who gets the standard input (default: 0)",
     [](It it) { asked(it).streams.reader = parse_reader(it.value()); }},
    {"--no-pty", "", deferred, "Give the ranks pipes instead of pseudo-terminals",
     [](It it) { asked(it).streams.uses_ptys = false; }},
    {"--stream-buffering", "MODE", deferred, "",
     [](It it) { asked(it).streams.buffering = parse_buffering(it.spelling, it.value()); }},

    {"--tag-output", "", deferred, "Start each line of output with its rank",
     [](It it) { asked(it).format.tag_with_rank(); }},
    {"--timestamp-output", "", deferred, "", [](It it) { asked(it).format.timestamps = true; }},
    {"--merge-stderr-to-stdout", "", deferred, "",
     [](It it) { asked(it).format.merges_errors = true; }},
    {"--xml", "", deferred, "", [](It it) { asked(it).format.xml = true; }},
    {"--xml-file", "FILE", deferred, "",
     [](It it) { asked(it).format.write_xml_file(it.value()); }},
    {"--output-filename,--output-directory", "FOLDER", deferred, "",
     [](It it) { asked(it).format.write_rank_folders(it.spelling, it.value()); }},
    {"--output", "LIST", deferred, "",
     [](It it) { asked(it).format.follow_directives(it.value()); }},
    {"--xterm", "RANKS", deferred, "", [](It it) { refuse_xterm(it.spelling, it.value()); }},
    {"--prepend-rank,-l", "", deferred, "", [](It it) { asked(it).format.prefixes.fill("[%r] "); }},
    {"--prepend-pattern", "PATTERN", deferred, "",
     [](It it) { asked(it).format.prefixes.fill(from_hydra_pattern(it.spelling, it.value())); }},
    {"--outfile-pattern,--outfile", "PATTERN", deferred, "",
     [](It it) { asked(it).format.redirect(Stream::output, it.spelling, it.value()); }},
    {"--errfile-pattern,--errfile", "PATTERN", deferred, "",
     [](It it) { asked(it).format.redirect(Stream::errors, it.spelling, it.value()); }},

    {"--timeout", "SECONDS", deferred, "End the job after this time",
     [](It it) { asked(it).timeout = parse_seconds(it.spelling, it.value()); }},
    {"--grace", "SECONDS", deferred, "Time from a signal or the time-out to SIGKILL (default: 30)",
     [](It it) { asked(it).grace = parse_seconds(it.spelling, it.value()); }},
    {"--report-state-on-timeout", "", deferred, "", [](It it) { asked(it).reports_state = true; }},
    {"--get-stack-traces", "", deferred, "", [](It it) { asked(it).traces_stacks = true; }},
    {"--forward-signals", "LIST", deferred, "",
     [](It it) { asked(it).forwards_signals = parse_forwarding(it.spelling, it.value()); }},
    {"--enable-recovery,--continuous", "", deferred, "",
     [](It it) { enable_recovery(asked(it), true); }},
    {"--disable-auto-cleanup", "", deferred, "", [](It it) { asked(it).survives_failures = true; }},
    {"--disable-recovery,--enable-auto-cleanup", "", deferred, "",
     [](It it) { enable_recovery(asked(it), false); }},
    {"--max-restarts", "N", deferred, "", [](It it) { refuse_restarts(it.spelling, it.value()); }},
    {"--print-all-exitcodes", "", deferred, "", [](It it) { asked(it).prints_exit_codes = true; }},
});

}  // namespace

std::span<const OwnOption> supervision_options() { return supervision_table; }

void settle(Supervision& supervision) {
  read_parameter("orte_xterm", refuse_xterm);
  for (const char* parameter : {"ess_base_forward_signals", "ess_hnp_forward_signals"}) {
    read_parameter(parameter, [&](Text name, Text list) {
      const bool forwards = parse_forwarding(name, list);
      supervision.forwards_signals = supervision.forwards_signals.value_or(forwards);
    });
  }
  settle_format(supervision.format);
  settle_prefixes(supervision.format);
  settle_streams(supervision.streams, supervision.format);
  settle_times(supervision);
  settle_failures(supervision);
}

// Each copy's launcher reads the same options, and does what they ask.
Supervision for_copies(const Supervision& supervision) {
  Supervision outer{.timeout = supervision.timeout,
                    .grace = supervision.grace.value_or(usual_grace) + extra_grace_for_copies};
  settle_streams(outer.streams, outer.format);
  if (supervision.streams.reader == Supervision::Streams::no_rank)
    outer.streams.reader = Supervision::Streams::no_rank;
  return outer;
}

}  // namespace pms
