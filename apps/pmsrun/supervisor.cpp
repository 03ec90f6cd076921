#include "pmsrun/supervisor.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "base/error.hpp"
#include "pmsrun/input.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

// After a failure the other ranks get a moment to end by themselves: rank 0 is often still printing
// the reason. Then they are asked, and then killed.
constexpr auto before_terminating = 250ms;
constexpr auto before_killing = 1000ms;
constexpr int tick_milliseconds = 50;
constexpr int killed_by = 128;

bool same_file(int first, int second) {
  struct stat a {};
  struct stat b {};
  return fstat(first, &a) == 0 && fstat(second, &b) == 0 && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

}  // namespace

Supervisor::Supervisor(const RankMap& map, std::span<const std::string> command,
                       Environment environment)
    : map_(map),
      program_(command.front()),
      files_(JobFiles::create(map.plan, map.places())),
      roster_(files_.roster.get()) {
  outputs_.emplace_back(STDOUT_FILENO, open_mpi_marker);
  if (!same_file(STDOUT_FILENO, STDERR_FILENO))
    outputs_.emplace_back(STDERR_FILENO, open_mpi_marker);

  Process::Setup setup{command, std::move(environment)};
  setup.inherited = {files_.roster.get(), files_.link.get()};
  if (map.plan.crowded) setup.environment.favour_switching();
  // One rank on its own is the right job under any MPI.
  if (map.size() > 1) {
    setup.lifeline_variable = mpich_tripwire;
    for (const auto& [name, value] : open_mpi_tripwires) setup.environment.set(name, value);
  }
  for (const WorldRank rank : map.starting_order()) start_rank(rank, setup);

  watched_.push_back({signals_.descriptor(), POLLIN, 0});
  for (Output& output : outputs_) {
    output.start();
    watched_.push_back({output.done_descriptor(), POLLIN, 0});
  }
  for (const Process& process : ranks_) watched_.push_back({process.lifeline(), POLLIN, 0});
}

void Supervisor::start_rank(WorldRank rank, Process::Setup setup) {
  const bool first = index(rank) == 0;
  const Descriptor input = first ? input_for_rank_0() : empty_input();
  std::vector<Descriptor> sinks;
  for (Output& output : outputs_) sinks.push_back(output.add_source(first));
  setup.streams = {input.get(), sinks.front().get(), sinks.back().get()};
  setup.processors = map_.processors(rank);

  setup.environment.set(JobFiles::variable, files_.ticket(rank));
  // Wrapper scripts that were written for Open MPI read its names.
  for (const std::string prefix : {"PMS_", "OMPI_COMM_WORLD_", "OMPI_COMM_WORLD_LOCAL_"}) {
    setup.environment.set(prefix + "RANK", std::to_string(index(rank)));
    setup.environment.set(prefix + "SIZE", std::to_string(map_.size()));
  }
  ranks_.emplace_back(rank, std::move(setup));
  ++running_;
}

int Supervisor::run() {
  while (!is_over()) {
    await_event();
    check_roster();
    escalate();
  }
  return conclude();
}

// A job that went well also waits for whatever its ranks left writing to their output.
bool Supervisor::is_over() const {
  const auto outputs = std::span(watched_).subspan(1, outputs_.size());
  return running_ == 0 && (ending_since_ || forwarded_signal_ != 0 ||
                           std::ranges::all_of(outputs, [](pollfd done) { return done.fd < 0; }));
}

void Supervisor::await_event() {
  const bool timed = ending_since_ || left_without_joining_;
  if (poll(watched_.data(), watched_.size(), timed ? tick_milliseconds : -1) <= 0) return;
  for (std::size_t number = 1; number < watched_.size(); ++number) {
    if (watched_[number].revents == 0) continue;
    if (number <= outputs_.size()) {
      watched_[number].fd = -1;
      on_output_done(outputs_[number - 1]);
    } else {
      on_lifeline(watched_[number]);
    }
  }
  while (const auto number = signals_.next()) on_signal(*number);
}

void Supervisor::on_signal(int number) {
  if (number == SIGCHLD) {
    int wait_status = 0;
    for (pid_t id = 0; (id = waitpid(-1, &wait_status, WNOHANG)) > 0;) {
      const auto process = std::ranges::find(ranks_, id, &Process::id);
      if (process == ranks_.end()) continue;
      process->mark_reaped();
      --running_;
      on_exit(process->rank(), wait_status);
    }
  } else if (number == SIGTSTP) {
    signal_all(SIGSTOP);
    raise(SIGSTOP);
    signal_all(SIGCONT);
  } else if (number == SIGINT && forwarded_signal_ == SIGINT) {
    end_job({killed_by + SIGINT});
    signal_all(SIGKILL);
  } else {
    if (number != SIGUSR1 && number != SIGUSR2) forwarded_signal_ = number;
    signal_all(number);
  }
}

void Supervisor::on_exit(WorldRank rank, int wait_status) {
  const std::string name = map_.name(rank);
  if (WIFSIGNALED(wait_status)) {
    const int number = WTERMSIG(wait_status);
    // Neither the user's own Ctrl-C nor the end of `| head` is news.
    const bool expected = number == forwarded_signal_ ||
                          (number == SIGPIPE && outputs_.front().write_error() == EPIPE);
    return end_job({killed_by + number, expected ? ""
                                                 : formatted("{} was killed by signal {} ({})",
                                                             name, number, strsignal(number))});
  }
  const int status = WEXITSTATUS(wait_status);
  const Stage stage = roster_[rank].stage;
  const std::string exited = formatted("{} exited with status {}", name, status);
  if (stage == Stage::aborted) {
    end_job({roster_[rank].abort_status, name + " aborted the job"});
  } else if (stage == Stage::initialized) {
    end_job({std::max(status, 1), exited + " without calling MPI_Finalize"});
  } else if (status != 0 && stage == Stage::finalized) {
    note({status, exited});
  } else if (status != 0) {
    end_job({status, exited});
  } else if (stage == Stage::started) {
    left_without_joining_ = rank;
  }
}

// Only MPICH and its descendants ever write to a lifeline, which they take for their own launcher.
void Supervisor::on_lifeline(pollfd& lifeline) {
  char first = 0;
  if (recv(std::exchange(lifeline.fd, -1), &first, 1, MSG_DONTWAIT) <= 0) return;
  end_job({1, formatted("'{}' is linked to MPICH or an MPI built on it, which PMS-MPI cannot "
                        "stand in for; compile it again with pmscc or pmscxx",
                        program_)});
}

void Supervisor::on_output_done(const Output& output) {
  if (const int error = output.write_error(); error != 0 && error != EPIPE) {
    end_job({1, formatted("cannot write the job's output: {}", std::strerror(error))});
  }
}

// Programs that never use MPI may come and go as they like.
void Supervisor::check_roster() {
  for (int rank = 0; left_without_joining_ && !ending_since_ && rank < map_.size(); ++rank) {
    if (roster_[WorldRank{rank}].stage == Stage::started) continue;
    end_job({1, formatted("{} exited without calling MPI_Init, but rank {} did call it",
                          map_.name(*left_without_joining_), rank)});
  }
}

void Supervisor::escalate() {
  if (!ending_since_) return;
  const auto waited = Clock::now() - *ending_since_;
  if (waited > before_killing) return signal_all(SIGKILL);
  if (waited > before_terminating && !std::exchange(terminated_, true)) signal_all(SIGTERM);
}

void Supervisor::signal_all(int number) const {
  for (const Process& process : ranks_) process.signal(number);
}

void Supervisor::note(Verdict verdict) {
  if (!verdict_) verdict_ = std::move(verdict);
}

void Supervisor::end_job(Verdict verdict) {
  note(std::move(verdict));
  if (!ending_since_) ending_since_ = Clock::now();
}

int Supervisor::conclude() {
  ranks_.clear();
  // Nothing is left to clean up, and a reader that has stopped must not make the launcher deaf.
  Signals::release();
  errors().finish();
  if (errors().saw_marker()) {
    verdict_ = {1, formatted("'{}' loads Open MPI's own library, by an RPATH or a full path; link "
                             "it again with pmscc or pmscxx, or run: patchelf --remove-rpath {}",
                             program_, program_)};
  }
  const auto announce = [this] {
    if (!verdict_ || verdict_->message.empty()) return;
    const std::string message = std::exchange(verdict_->message, "");
    write_all(STDERR_FILENO,
              formatted("{}pmsrun: {}\n", errors().in_mid_line() ? "\n" : "", message));
  };
  announce();
  for (Output& output : outputs_) {
    output.finish();
    on_output_done(output);
  }
  announce();
  return verdict_ ? verdict_->status : 0;
}

}  // namespace pms
