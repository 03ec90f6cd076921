#include "ranks/local_ranks.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>

#include "base/text.hpp"
#include "job/streams.hpp"
#include "ranks/descriptor_table.hpp"
#include "streams/input.hpp"
#include "streams/signals.hpp"
#include "streams/terminal.hpp"

namespace pms {

using namespace std::chrono_literals;

// The system has 4096 as a rule, and logins need them too.
constexpr int most_terminals = 512;
// More ranks than this take a good part of a second to start.
constexpr std::size_t most_in_a_moment = 256;

LocalRanks::LocalRanks(const JobSpec& spec, int host, Network network)
    : spec_(spec),
      own_(spec.ranks_on(host)),
      network_(std::move(network)),
      environments_(environments()),
      binding_(spec.bind(host, environments_.front().threads_per_rank())),
      files_(make_files()),
      process_table_(files_.process_table.get()) {
  network_.listeners.resize(own_.size());
}

std::vector<Environment> LocalRanks::environments() const {
  const Supervision::Streams& streams = spec_.supervision.streams;
  std::vector<Environment> made;
  for (const Program& program : spec_.programs) {
    std::vector<std::string> entries = spec_.passed_on;
    // A program that finds a terminal must not put colours and cursor movements into a log.
    if (streams.uses_ptys && !streams.output_is_terminal) entries.emplace_back("TERM=dumb");
    if (streams.buffering)
      entries.push_back(formatted("{}={}", buffering_variable, *streams.buffering));
    entries.insert(entries.end(), program.exports.begin(), program.exports.end());
    made.emplace_back(entries);
  }
  return made;
}

JobFiles LocalRanks::make_files() const {
  std::vector<Place> places(spec_.size());
  for (int rank = 0; rank < spec_.size(); ++rank) places[rank] = spec_.place(WorldRank{rank});
  for (std::size_t local = 0; local < own_.size(); ++local) {
    const Processors& processors = binding_.processors[local];
    if (processors.size() == 1) places[index(own_[local])].core = processors.front();
  }
  return JobFiles::create(
      {spec_.mesh(), spec_.style.link, binding_.crowded, spec_.style.key, network_.secret,
       spec_.spans_hosts() ? 0 : network_.relay_port, spec_.style.strict, spec_.style.profiles,
       spec_.style.cabled, spec_.style.network},
      places);
}

void LocalRanks::set_routes(const std::vector<Route>& routes) const {
  for (int rank = 0; rank < std::ssize(routes); ++rank)
    process_table_[WorldRank{rank}].route.store(routes[rank]);
}

// Takes the processors in turn, so that all are busy while the ranks load.
std::vector<int> LocalRanks::starting_order() const {
  std::map<Processors, int> turns;
  std::multimap<int, int> by_turn;
  for (int local = 0; local < std::ssize(own_); ++local)
    by_turn.emplace(turns[binding_.processors[local]]++, local);
  std::vector<int> spec;
  spec.reserve(by_turn.size());
  for (const auto& [turn, local] : by_turn) spec.push_back(local);
  return spec;
}

// The launcher of a copy gives its own ranks their terminals, and needs one only to pass on the
// user's.
Pipe LocalRanks::open_output(int local, Environment& environment) const {
  const Supervision::Streams& streams = spec_.supervision.streams;
  if (!streams.uses_ptys || (spec_.style.copies && !streams.output_is_terminal))
    return Pipe::open();
  if (auto terminal = local < most_terminals ? output_terminal(streams.window) : std::nullopt)
    return std::move(*terminal);
  // MPI_Init sees to C's buffer, and Fortran has none for a pipe.
  environment.set_unless_given("PYTHONUNBUFFERED", "1");
  return Pipe::open();
}

void LocalRanks::start(std::deque<Output>& outputs, Descriptor input) {
  // A rank behind a script that closes descriptors fetches its listener from this process.
  if (uses_sockets(spec_.style.link)) prctl(PR_SET_PTRACER, getpid());
  if (!spec_.style.copies) orphans_.emplace();
  standard_output_ = &outputs.front();
  const Supervision::Streams& streams = spec_.supervision.streams;
  const auto reads = [&](WorldRank rank) { return streams.is_read_by(index(rank)); };
  const auto readers = std::ranges::count_if(own_, reads);
  std::vector<Descriptor> inputs =
      share_input(std::move(input), readers,
                  streams.uses_ptys && streams.input_is_terminal && readers <= most_terminals);
  process_table_.is_starting() = own_.size() > most_in_a_moment;
  for (const int local : starting_order()) {
    const WorldRank rank = own_[local];
    const int number = spec_.ranks[index(rank)].program;
    const Program& program = spec_.programs[number];
    const Descriptor own_input = reads(rank)          ? std::move(inputs.back())
                                 : spec_.style.copies ? input_again()
                                                      : empty_input();
    if (reads(rank)) inputs.pop_back();
    Environment environment = environments_[number];
    std::vector<Pipe> pipes;
    pipes.push_back(open_output(local, environment));
    if (outputs.size() > 1) pipes.push_back(Pipe::open());
    start_rank(local,
               {program.command,
                std::move(environment),
                program.folder,
                {own_input.get(), pipes.front().write_end.get(), pipes.back().write_end.get()}});
    for (std::size_t stream = 0; stream < outputs.size(); ++stream)
      outputs[stream].add_rank(set_aside(std::move(pipes[stream].read_end)),
                               {rank, processes_.back().id()});
  }
  process_table_.is_starting() = false;
}

void LocalRanks::start_rank(int local, Process::Setup setup) {
  const WorldRank rank = own_[local];
  Environment& environment = setup.environment;
  setup.processors = binding_.processors[local];
  if (!spec_.style.copies) {
    const Listener& listener = network_.listeners[local];
    setup.inherited = {files_.process_table.get(), files_.link.get(), files_.heap.get()};
    for (const Descriptor& socket : listener.sockets) setup.inherited.push_back(socket.get());
    environment.set(JobFiles::variable, files_.ticket(rank, listener));
    // Wrapper scripts that were written for Open MPI read its names.
    for (const std::string prefix : {"PMS_", "OMPI_COMM_WORLD_"}) {
      environment.set(prefix + "RANK", std::to_string(index(rank)));
      environment.set(prefix + "SIZE", std::to_string(spec_.size()));
      environment.set(prefix + "LOCAL_RANK", std::to_string(local));
      environment.set(prefix + "LOCAL_SIZE", std::to_string(own_.size()));
    }
    for (const char* name : {"OMPI_COMM_WORLD_NODE_RANK", "MPI_LOCALRANKID"})
      environment.set(name, std::to_string(local));
    // Without MPICH's names too, mpi4py warns that it has the wrong launcher.
    environment.set("PMI_RANK", std::to_string(index(rank)));
    environment.set("PMI_SIZE", std::to_string(spec_.size()));
    environment.set("MPI_LOCALNRANKS", std::to_string(own_.size()));
    environment.set("OMPI_UNIVERSE_SIZE", std::to_string(spec_.size()));
    if (binding_.crowded) environment.favour_switching();
  }
  // One rank on its own is the right job under any MPI.
  if (!spec_.style.copies && spec_.size() > 1) {
    setup.lifeline_variable = mpich_tripwire;
    for (const auto& [name, value] : open_mpi_tripwires) environment.set(name, value);
  }
  // The program is looked for on the path that it is given.
  if (const std::string path = environment.get("PATH"); !path.empty())
    setenv("PATH", path.c_str(), 1);
  processes_.emplace_back(rank, std::move(setup));
  ++running_;
}

void LocalRanks::watch(Poll& poll) {
  if (!told_of_join_ && running_ != 0) poll.wake_within(250ms);
  if (!ending_.empty()) poll.wake_within(50ms);
  if (tracer_.has_work()) poll.wake_within(0ms);
}

// A script around the program dies of the signal at once, while the program may be writing its
// checkpoint. But a shell's background jobs ignore SIGINT, and nohup's SIGHUP, so after those
// only an MPI program is waited for.
bool LocalRanks::waits_for_group(const Process& leader, int wait_status) const {
  const bool is_in_mpi = process_table_[leader.rank()].stage == Stage::initialized;
  return ending_signal_ != 0 && ending_signal_ != SIGKILL && wait_status != 0 &&
         (is_in_mpi || ending_signal_ == SIGTERM) && leader.has_survivors();
}

// Only MPICH and its descendants ever write to a lifeline, which they take for their own launcher.
void LocalRanks::check_for_mpich(const Process& ended, RankObserver& observer) const {
  if (!ended.has_written_to_lifeline()) return;
  const Program& program = spec_.programs[spec_.ranks[index(ended.rank())].program];
  observer.on_failure(
      1,
      formatted(
          "'{}' is linked to MPICH or an MPI built on it in a way that PMS-MPI cannot "
          "replace: statically, by another name, or without pmsrun's LD_PRELOAD; see relinking.md",
          program.command.front()));
}

void LocalRanks::reap(RankObserver& observer) {
  int wait_status = 0;
  for (pid_t id = 0; (id = waitpid(-1, &wait_status, WNOHANG | WUNTRACED)) > 0;) {
    const auto process = std::ranges::find_if(
        processes_, [id](const Process& each) { return each.is_running() && each.id() == id; });
    if (process == processes_.end()) {
      if (!WIFSTOPPED(wait_status)) tracer_.on_reaped(id, observer);
    } else if (!WIFSTOPPED(wait_status)) {
      process->mark_reaped();
      check_for_mpich(*process, observer);
      ending_.emplace_back(&*process, wait_status);
    } else if (WSTOPSIG(wait_status) == SIGTTIN || WSTOPSIG(wait_status) == SIGTTOU) {
      observer.on_notice(
          formatted("{} is stopped, because it has tried to use /dev/tty; a rank has only its "
                    "standard streams",
                    spec_.name(process->rank())));
    }
  }
  ending_.remove_if([&](const auto& ended) {
    const auto [process, status] = ended;
    if (waits_for_group(*process, status)) return false;
    --running_;
    network_.listeners[std::ranges::find(own_, process->rank()) - own_.begin()].stop();
    const ProcessTable::Entry& entry = process_table_[process->rank()];
    observer.on_end({process->rank(), status, entry.stage, entry.abort_status});
    return true;
  });
}

void LocalRanks::advance(const Poll& /*poll*/, RankObserver& observer) {
  reap(observer);
  tracer_.advance(observer);
  for (auto rank = own_.begin(); !told_of_join_ && rank != own_.end(); ++rank) {
    told_of_join_ = process_table_[*rank].stage != Stage::started;
    if (told_of_join_) observer.on_join(*rank);
  }
}

void LocalRanks::survey(RankObserver& observer) {
  const auto lately = std::chrono::steady_clock::now() - 600ms;
  std::vector<RankWait> waits;
  for (const Process& process : processes_) {
    const ProcessTable::Entry& entry = process_table_[process.rank()];
    WaitReport report = entry.wait;
    report.text.back() = '\0';
    // The stage is read last, so that it is final if the rank has ended.
    const bool has_ended = process.is_running() && files_.has_ended(process.rank(), entry) &&
                           entry.stage != Stage::finalized;
    const Stage stage = entry.stage;
    const bool is_waiting = stage == Stage::initialized && !has_ended && report.last_seen > lately;
    const char* text = is_waiting                  ? report.text.data()
                       : stage == Stage::finalized ? "has finalized"
                       : stage == Stage::aborted   ? "has aborted"
                       : has_ended                 ? "has ended without MPI_Finalize"
                                                   : "";
    waits.push_back({{process.rank(), is_waiting, report.is_finalizing, has_ended, report.number,
                      report.looks, report.idle_looks, report.updates, report.frames_sent,
                      report.frames_received, report.needs},
                     text});
  }
  observer.on_waits(waits);
}

// Behind a script, the process that has joined the job is the one of interest. In a container it
// knows itself by another number, which is then not in the rank's group.
void LocalRanks::trace_stacks() {
  for (const Process& process : processes_) {
    const pid_t joined = process_table_[process.rank()].process;
    const pid_t target = joined != 0 && getpgid(joined) == process.id() ? joined : process.id();
    tracer_.add(process.rank(), process.is_running() ? target : 0);
  }
}

void LocalRanks::signal(int number) {
  if (ends_job(number) || number == SIGKILL) {
    ending_signal_ = number;
    tracer_.cancel();
  }
  for (const Process& process : processes_) process.signal(number);
  for (const auto& [process, status] : ending_) process->signal_survivors(number);
}

void LocalRanks::resize(const winsize& window) {
  if (standard_output_ != nullptr) standard_output_->resize_terminals(window);
}

// A launcher has to stop its own ranks first.
void LocalRanks::suspend() { signal(spec_.style.copies ? SIGTSTP : SIGSTOP); }

void LocalRanks::finish(RankObserver& /*witness*/, bool succeeded) {
  if (succeeded) {
    for (const Process& process : processes_) process.spare_group();
    if (orphans_) orphans_->spare();
  }
  tracer_.cancel();
  ending_.clear();
  processes_.clear();
  orphans_.reset();
  running_ = 0;
}

std::vector<RankRecord> LocalRanks::records() const {
  std::vector<RankRecord> records;
  for (const WorldRank rank : own_) {
    if (spec_.style.profiles) records.push_back(RankRecord::read(process_table_, rank));
  }
  return records;
}

}  // namespace pms
