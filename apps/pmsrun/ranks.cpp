#include "pmsrun/ranks.hpp"

#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <map>

#include "base/text.hpp"
#include "pmsrun/input.hpp"

namespace pms {

using namespace std::chrono_literals;

Ranks::Ranks(const Order& order, int host, Network network)
    : order_(order),
      own_(order.ranks_on(host)),
      network_(std::move(network)),
      environments_(environments()),
      binding_(order.bind(host, environments_.front().threads_per_rank())),
      files_(make_files()),
      roster_(files_.roster.get()) {}

std::vector<Environment> Ranks::environments() const {
  std::vector<Environment> made;
  for (const Program& program : order_.programs) {
    std::vector<std::string> entries = order_.passed_on;
    entries.insert(entries.end(), program.exports.begin(), program.exports.end());
    made.emplace_back(entries);
  }
  return made;
}

JobFiles Ranks::make_files() const {
  std::vector<Place> places(order_.size());
  for (int rank = 0; rank < order_.size(); ++rank) {
    places[rank] = order_.place(WorldRank{rank});
    if (network_.ways.empty()) continue;
    places[rank].addresses = {network_.ways[rank].address};
    places[rank].port = network_.ways[rank].port;
  }
  for (std::size_t local = 0; local < own_.size(); ++local) {
    const Processors& processors = binding_.processors[local];
    if (processors.size() == 1) places[index(own_[local])].core = processors.front();
  }
  return JobFiles::create(
      {order_.mesh(), order_.style.link, binding_.crowded, order_.style.key, network_.secret,
       order_.spans_hosts() ? 0 : network_.relay_port, order_.style.strict, order_.style.tallies},
      places);
}

// Takes the processors in turn, so that all are busy while the ranks load.
std::vector<int> Ranks::starting_order() const {
  std::map<Processors, int> turns;
  std::multimap<int, int> by_turn;
  for (int local = 0; local < std::ssize(own_); ++local)
    by_turn.emplace(turns[binding_.processors[local]]++, local);
  std::vector<int> order;
  order.reserve(by_turn.size());
  for (const auto& [turn, local] : by_turn) order.push_back(local);
  return order;
}

void Ranks::start(std::deque<Output>& outputs, Descriptor input) {
  // A rank behind a script that closes descriptors fetches its listener from this process.
  if (!network_.listeners.empty()) prctl(PR_SET_PTRACER, getpid());
  for (const int local : starting_order()) {
    const int rank = index(own_[local]);
    const int number = order_.ranks[rank].program;
    const Program& program = order_.programs[number];
    const Descriptor own_input = rank == 0             ? std::exchange(input, {})
                                 : order_.style.copies ? input_again()
                                                       : empty_input();
    std::vector<Descriptor> sinks;
    for (Output& output : outputs) {
      const char* stream = sinks.empty() ? "stdout" : "stderr";
      sinks.push_back(output.add_source(
          rank == 0, order_.supervision.tag_output ? formatted("[1,{}]<{}>:", rank, stream) : ""));
    }
    start_rank(local, {program.command,
                       environments_[number],
                       program.folder,
                       {own_input.get(), sinks.front().get(), sinks.back().get()}});
  }
}

void Ranks::start_rank(int local, Process::Setup setup) {
  const WorldRank rank = own_[local];
  Environment& environment = setup.environment;
  setup.processors = binding_.processors[local];
  if (!order_.style.copies) {
    const int listener = network_.listeners.empty() ? -1 : network_.listeners[local].get();
    setup.inherited = {files_.roster.get(), files_.link.get(), listener};
    environment.set(JobFiles::variable, files_.ticket(rank, listener));
    // Wrapper scripts that were written for Open MPI read its names.
    for (const std::string prefix : {"PMS_", "OMPI_COMM_WORLD_"}) {
      environment.set(prefix + "RANK", std::to_string(index(rank)));
      environment.set(prefix + "SIZE", std::to_string(order_.size()));
      environment.set(prefix + "LOCAL_RANK", std::to_string(local));
      environment.set(prefix + "LOCAL_SIZE", std::to_string(own_.size()));
    }
    if (binding_.crowded) environment.favour_switching();
  }
  // One rank on its own is the right job under any MPI.
  if (!order_.style.copies && order_.size() > 1) {
    setup.lifeline_variable = mpich_tripwire;
    for (const auto& [name, value] : open_mpi_tripwires) environment.set(name, value);
  }
  // The program is looked for on the path that it is given.
  if (const std::string path = environment.get("PATH"); !path.empty())
    setenv("PATH", path.c_str(), 1);
  lifelines_.push_back(processes_.emplace_back(rank, std::move(setup)).lifeline());
  ++running_;
}

void Ranks::watch(Poll& poll) {
  for (const int lifeline : lifelines_) poll.add(lifeline);
  if (!told_of_join_ && running_ != 0) poll.wake_within(250ms);
}

void Ranks::reap(Witness& witness) {
  int wait_status = 0;
  for (pid_t id = 0; (id = waitpid(-1, &wait_status, WNOHANG)) > 0;) {
    const auto process = std::ranges::find(processes_, id, &Process::id);
    if (process == processes_.end()) continue;
    process->mark_reaped();
    --running_;
    const Roster::Entry& entry = roster_[process->rank()];
    witness.on_end({process->rank(), wait_status, entry.stage, entry.abort_status});
  }
}

void Ranks::advance(const Poll& poll, Witness& witness) {
  for (std::size_t number = 0; number < lifelines_.size(); ++number) {
    if (!poll.is_ready(lifelines_[number])) continue;
    // Only MPICH and its descendants ever write to a lifeline, which they take for their own
    // launcher.
    char first = 0;
    if (recv(std::exchange(lifelines_[number], -1), &first, 1, MSG_DONTWAIT) <= 0) continue;
    const Program& program =
        order_.programs[order_.ranks[index(processes_[number].rank())].program];
    witness.on_failure(
        1, formatted("'{}' is linked to MPICH or an MPI built on it, which PMS-MPI cannot "
                     "stand in for; compile it again with pmscc or pmscxx",
                     program.command.front()));
  }
  reap(witness);
  for (auto rank = own_.begin(); !told_of_join_ && rank != own_.end(); ++rank) {
    told_of_join_ = roster_[*rank].stage != Stage::started;
    if (told_of_join_) witness.on_join(*rank);
  }
}

void Ranks::survey(Witness& witness) {
  const auto lately = std::chrono::steady_clock::now() - 600ms;
  std::vector<RankWait> waits;
  for (const WorldRank rank : own_) {
    WaitReport report = roster_[rank].wait;
    report.text.back() = '\0';
    const bool is_waiting = roster_[rank].stage == Stage::initialized && report.last_seen > lately;
    waits.push_back({{rank, is_waiting, report.number, report.looks, report.frames_sent,
                      report.frames_received},
                     is_waiting ? report.text.data() : ""});
  }
  witness.on_waits(waits);
}

void Ranks::signal(int number) {
  for (const Process& process : processes_) process.signal(number);
}

// A launcher has to stop its own ranks first.
void Ranks::suspend() { signal(order_.style.copies ? SIGTSTP : SIGSTOP); }

void Ranks::finish(Witness& /*witness*/) {
  lifelines_.clear();
  processes_.clear();
  running_ = 0;
}

std::vector<RankRecord> Ranks::records() const {
  std::vector<RankRecord> records;
  for (const WorldRank rank : own_) {
    if (order_.style.tallies) records.push_back(RankRecord::read(roster_, rank));
  }
  return records;
}

}  // namespace pms
