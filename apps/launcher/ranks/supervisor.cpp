#include "ranks/supervisor.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "base/error.hpp"
#include "base/system.hpp"
#include "streams/input.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

// After a failure the other ranks get a moment to end by themselves: rank 0 is often still printing
// the reason. Then they are asked, and then killed.
constexpr auto before_terminating = 250ms;
// For a filter that a rank has left writing the end of its output.
constexpr auto for_late_output = 2s;
constexpr auto for_state_at_timeout = 30s;
constexpr auto between_surveys = 1000ms;
constexpr auto tick = 50ms;
constexpr int timed_out = 124;

std::chrono::steady_clock::duration seconds(double count) {
  return std::chrono::ceil<std::chrono::nanoseconds>(std::chrono::duration<double>(count));
}

std::deque<Printer> make_printers(const JobSpec& spec, Sinks& sinks) {
  const Supervision::Streams& streams = spec.supervision.streams;
  if (streams.reader >= spec.size()) {
    fail(ErrorClass::argument, "--stdin {}: the job has ranks 0 to {}", streams.reader,
         spec.size() - 1);
  }
  std::deque<Printer> printers;
  printers.emplace_back(spec, Stream::output, sinks);
  if (!streams.merged) printers.emplace_back(spec, Stream::errors, sinks);
  return printers;
}

}  // namespace

Supervisor::Supervisor(const JobSpec& spec, RankSet& ranks)
    : spec_(spec),
      supervision_(spec.supervision),
      ranks_(ranks),
      printers_(make_printers(spec, sinks_)),
      monitor_(spec, sinks_) {
  for (Printer& printer : printers_) outputs_.emplace_back(printer);
  if (!supervision_.timeout) return;
  const auto timeout_at = Clock::now() + seconds(*supervision_.timeout);
  sinks_.limit_stalls_from(timeout_at);
  // Each copy minds its own time-out.
  if (!spec.style.copies) timeout_at_ = timeout_at;
}

int Supervisor::run() {
  ranks_.start(outputs_, own_input());
  write_to_xml_sinks("<mpirun>\n");
  for (Output& output : outputs_) {
    output.start();
    busy_outputs_.push_back(&output);
  }
  while (!is_over()) {
    await_event();
    if (ranks_.is_running()) check_timeout();
    escalate();
  }
  return conclude();
}

bool Supervisor::is_over() {
  if (ranks_.is_running()) return false;
  if (!ranks_ended_) ranks_ended_ = Clock::now();
  return monitor_.failing_since() || monitor_.excused() != 0 || busy_outputs_.empty() ||
         Clock::now() - *ranks_ended_ > for_late_output;
}

void Supervisor::await_event() {
  Poll poll;
  poll.add(signals_.descriptor());
  for (const Output* output : busy_outputs_) poll.add(output->done_descriptor());
  ranks_.watch(poll);
  if (monitor_.failing_since() || timeout_at_ || answers_due_ || grace_ends_)
    poll.wake_within(tick);
  poll.wake_within(between_surveys / 4);
  poll.wait();
  std::erase_if(busy_outputs_,
                [&](const Output* output) { return poll.is_ready(output->done_descriptor()); });
  monitor_.check_output();
  while (const auto number = signals_.next()) on_signal(*number);
  ranks_.advance(poll, monitor_);
  if (const int signal = monitor_.take_termination(); signal != 0 && !grace_ends_)
    terminate(signal);
  if (Clock::now() - last_survey_ < between_surveys || spec_.style.copies) return;
  last_survey_ = Clock::now();
  monitor_.survey(ranks_);
}

void Supervisor::on_signal(int number) {
  if (number == SIGTSTP) {
    ranks_.suspend();
    is_suspended_ = true;
    raise(SIGSTOP);
  } else if (number == SIGQUIT) {
    spec_.style.copies ? ranks_.signal(number) : monitor_.show_waits();
  } else if (number == SIGINT && std::exchange(was_interrupted_, true)) {
    monitor_.on_failure(killed_by + SIGINT, "");
    ranks_.signal(harshest_signal_ = SIGKILL);
  } else if (ends_job(number)) {
    terminate(number);
  } else if (number != SIGCHLD) {
    if (number == SIGWINCH) on_resize();
    const bool resumes = number == SIGCONT && std::exchange(is_suspended_, false);
    if (resumes || supervision_.forwards_signals.value_or(true)) ranks_.signal(number);
  }
}

void Supervisor::on_resize() {
  winsize window{};
  if (supervision_.streams.output_is_terminal && ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0)
    ranks_.resize(window);
}

// A stopped rank would not see the signal until it was continued.
void Supervisor::signal_and_wake(int number) {
  ranks_.signal(number);
  ranks_.signal(SIGCONT);
}

void Supervisor::terminate(int signal) {
  monitor_.excuse(signal);
  signal_and_wake(signal);
  answers_due_.reset();
  sinks_.limit_stalls_from(Clock::now());
  if (!grace_ends_) grace_ends_ = Clock::now() + seconds(supervision_.grace.value_or(0));
}

void Supervisor::check_timeout() {
  if (timeout_at_ && Clock::now() > *timeout_at_ && !monitor_.failing_since()) {
    timeout_at_.reset();
    monitor_.note(timed_out, "");
    monitor_.on_notice(
        formatted("the job has reached its time-out of {} s", supervision_.timeout.value_or(0)));
    answers_due_ = Clock::now() + for_state_at_timeout;
    // The survey comes first, because a rank that gdb has stopped does not count as waiting.
    if (supervision_.reports_state) {
      monitor_.show_waits();
      monitor_.survey(ranks_);
    }
    if (supervision_.traces_stacks) monitor_.show_stacks(ranks_);
  }
  if (answers_due_ && (!monitor_.awaits_answers() || Clock::now() > *answers_due_))
    terminate(supervision_.timeout_signal);
}

void Supervisor::escalate() {
  if (harshest_signal_ == SIGKILL || !ranks_.is_running()) return;
  if (grace_ends_ && Clock::now() > *grace_ends_) {
    monitor_.on_notice(
        formatted("killing the ranks that still run {} s after signal {}; --grace sets that time",
                  supervision_.grace.value_or(0), monitor_.excused()));
    monitor_.on_failure(killed_by + monitor_.excused(), "");
    return ranks_.signal(harshest_signal_ = SIGKILL);
  }
  const auto since = monitor_.failing_since();
  if (!since || Clock::now() - *since <= before_terminating) return;
  if (harshest_signal_ == 0) {
    signal_and_wake(harshest_signal_ = SIGTERM);
  } else if (Clock::now() - *since > before_terminating + seconds(supervision_.kill_delay)) {
    ranks_.signal(harshest_signal_ = SIGKILL);
  }
}

void Supervisor::write_to_xml_sinks(std::string_view line) {
  if (!supervision_.format.xml) return;
  std::set<Sink*> sinks;
  for (Printer& printer : printers_) {
    for (Sink* sink : printer.sinks()) sinks.insert(sink);
  }
  for (Sink* sink : sinks) sink->write_lines(line);
}

// In Hydra's form: wait statuses, host by host, on standard output.
void Supervisor::print_exit_codes() {
  std::map<int, std::string> by_host;
  for (const auto& [rank, wait_status] : monitor_.ends()) {
    std::string& codes = by_host[spec_.ranks[index(rank)].host];
    codes += formatted("{}{}", codes.empty() ? "" : ",", wait_status);
  }
  std::string line = formatted("[mpiexec@{}] Exit codes:", host_name());
  for (const auto& [host, codes] : by_host)
    line += formatted(" [{}] {}", name_of_host(spec_, host), codes);
  sinks_.standard(Stream::output).write_lines(line + "\n");
}

void Supervisor::announce() {
  if (const std::string message = monitor_.take_message(); !message.empty()) sinks_.notify(message);
  sinks_.await_notices();
}

int Supervisor::conclude() {
  // The ranks end with the launcher anyway, and a reader that has stopped must not make it deaf.
  Signals::release();
  const bool succeeded = monitor_.has_succeeded();
  ranks_.finish(monitor_, succeeded);
  outputs_.back().finish();
  if (printers_.back().saw_marker() && !spec_.style.copies) {
    monitor_.overrule(
        1,
        formatted("'{}' loads Open MPI's own library in a way that PMS-MPI cannot replace: "
                  "statically, by another name, or without pmsrun's LD_PRELOAD; see relinking.md",
                  spec_.programs.front().command.front()));
  }
  announce();
  outputs_.front().finish();
  write_to_xml_sinks("</mpirun>\n");
  if (supervision_.prints_exit_codes) print_exit_codes();
  monitor_.check_output();
  try {
    sinks_.commit_drafts();
  } catch (const Error& error) {
    monitor_.on_notice(error.what());
    monitor_.note(1, "");
  }
  // Output that had to be given up spoils a job that went well otherwise.
  if (sinks_.failed() != nullptr)
    monitor_.note(monitor_.excused() != 0 ? killed_by + monitor_.excused() : timed_out, "");
  announce();
  bool discards = false;
  for (Output& output : outputs_)
    discards = (succeeded && output.leave_reader_behind()) || discards;
  if (discards) monitor_.on_notice(late_output_notice);
  return monitor_.status();
}

}  // namespace pms
