#include "pmsrun/supervisor.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "base/error.hpp"
#include "job/job.hpp"
#include "pmsrun/input.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

// After a failure the other ranks get a moment to end by themselves: rank 0 is often still printing
// the reason. Then they are asked, and then killed.
constexpr auto before_terminating = 250ms;
constexpr auto before_killing = 1000ms;
constexpr auto between_surveys = 1000ms;
constexpr auto tick = 50ms;
constexpr int timed_out = 124;

}  // namespace

bool has_one_stream() {
  struct stat out {};
  struct stat error {};
  return fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
         out.st_dev == error.st_dev && out.st_ino == error.st_ino;
}

std::deque<Output> Supervisor::open_outputs(const Order& order) {
  std::deque<Output> outputs;
  outputs.emplace_back(STDOUT_FILENO, open_mpi_marker);
  if (!order.supervision.one_stream) outputs.emplace_back(STDERR_FILENO, open_mpi_marker);
  return outputs;
}

Supervisor::Supervisor(const Order& order, Crew& crew)
    : order_(order),
      crew_(crew),
      timeout_(order.supervision.timeout),
      outputs_(open_outputs(order)),
      judge_(order, outputs_.front()) {}

int Supervisor::run() {
  crew_.start(outputs_, input_for_rank_0());
  for (Output& output : outputs_) {
    output.start();
    busy_outputs_.push_back(&output);
  }
  while (!is_over()) {
    await_event();
    escalate();
  }
  return conclude();
}

// A job that went well also waits for whatever its ranks left writing to their output.
bool Supervisor::is_over() const {
  return !crew_.is_running() &&
         (judge_.failing_since() || judge_.excused() != 0 || busy_outputs_.empty());
}

void Supervisor::await_event() {
  Poll poll;
  poll.add(signals_.descriptor());
  for (const Output* output : busy_outputs_) poll.add(output->done_descriptor());
  crew_.watch(poll);
  if (judge_.failing_since() || timeout_) poll.wake_within(tick);
  poll.wake_within(between_surveys / 4);
  poll.wait();
  std::erase_if(busy_outputs_, [&](const Output* output) {
    if (poll.is_ready(output->done_descriptor())) check(*output);
    return poll.is_ready(output->done_descriptor());
  });
  while (const auto number = signals_.next()) on_signal(*number);
  crew_.advance(poll, judge_);
  if (Clock::now() - last_survey_ < between_surveys || order_.style.copies) return;
  last_survey_ = Clock::now();
  judge_.survey(crew_);
}

void Supervisor::on_signal(int number) {
  if (number == SIGTSTP) {
    crew_.suspend();
    raise(SIGSTOP);
    crew_.signal(SIGCONT);
  } else if (number == SIGQUIT) {
    order_.style.copies ? crew_.signal(number) : judge_.show_waits();
  } else if (number == SIGINT && judge_.excused() == SIGINT) {
    judge_.on_failure(killed_by + SIGINT, "");
    crew_.signal(harshest_signal_ = SIGKILL);
  } else if (number != SIGCHLD) {
    if (number != SIGUSR1 && number != SIGUSR2) judge_.excuse(number);
    crew_.signal(number);
  }
}

void Supervisor::check(const Output& output) {
  if (const int error = output.write_error(); error != 0 && error != EPIPE) {
    judge_.on_failure(1, formatted("cannot write the job's output: {}", std::strerror(error)));
  }
}

void Supervisor::escalate() {
  if (timeout_ && std::chrono::duration<double>(Clock::now() - start_).count() > *timeout_) {
    judge_.on_failure(timed_out, formatted("the job has reached its time-out of {} s", *timeout_));
  }
  if (!judge_.failing_since() || harshest_signal_ == SIGKILL) return;
  const auto waited = Clock::now() - *judge_.failing_since();
  const int due = waited > before_killing ? SIGKILL : waited > before_terminating ? SIGTERM : 0;
  if (std::exchange(harshest_signal_, due) != due) crew_.signal(due);
}

void Supervisor::announce() {
  const std::string message = judge_.take_message();
  if (message.empty()) return;
  write_all(STDERR_FILENO,
            formatted("{}pmsrun: {}\n", outputs_.back().in_mid_line() ? "\n" : "", message));
}

int Supervisor::conclude() {
  // The ranks end with the launcher anyway, and a reader that has stopped must not make it deaf.
  Signals::release();
  crew_.finish(judge_);
  outputs_.back().finish();
  if (outputs_.back().saw_marker() && !order_.style.copies) {
    judge_.overrule(
        1, formatted("'{0}' loads Open MPI's own library, by an RPATH or a full path; link "
                     "it again with pmscc or pmscxx, or run: patchelf --remove-rpath {0}",
                     order_.programs.front().command.front()));
  }
  announce();
  for (Output& output : outputs_) {
    output.finish();
    check(output);
  }
  announce();
  return judge_.status();
}

}  // namespace pms
