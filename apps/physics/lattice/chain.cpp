#include "lattice/chain.hpp"

#include <climits>
#include <csignal>

#include "lattice/copies.hpp"
#include "lattice/program.hpp"
#include "lattice/progress.hpp"
#include "lattice/signals.hpp"

namespace lattice {

Chain::Chain(Theory& theory, const Schedule& schedule, Description description)
    : theory_(theory),
      schedule_(schedule),
      thermalise_(schedule.thermalise.value_or(0)),
      total_(thermalise_ + schedule.sweeps),
      checkpoint_{schedule.checkpoint, std::move(description), theory.fields()},
      lattice_(checkpoint_.fields.front()->lattice()),
      domain_(lattice_.domain),
      history_{theory.columns(), theory.derived(), domain_.streams} {
  checkpoint_.description.settings.insert({{"lattice", format_extents(domain_.extents)},
                                           {"streams", std::to_string(domain_.streams)},
                                           {"thermalise", std::to_string(thermalise_)}});
  if (!checkpoint_.path.empty()) checkpoint_.claim(schedule.resume);
}

Cost Chain::run(const Position& start, Archive* archive) {
  position_ = schedule_.resume ? checkpoint_.read(history_) : start;
  archive_ = archive;
  prepare();
  if (!checkpoint_.path.empty()) note_stop_signals();

  const std::optional<int> copy = copy_number();
  if (copy) history_.label = Label{"copy", std::to_string(*copy)};
  say(history_.header());
  for (const Row& row : history_.rows) say(history_.line(row));
  if (is_archived()) archive_->save_if_missing(position_.sweep());
  if (!is_measured()) record(false);

  CostMeter meter(lattice_);
  Progress progress("sweep", position_.sweep(), position_.origin + total_);
  while (position_.made < total_) {
    sweep(meter);
    record(is_archived());
    if (rank_in(domain_.all) == 0) progress.reach(position_.sweep());
  }

  const int discarded = position_.origin + schedule_.thermalise.value_or(total_ / 5);
  say(history_.summary(discarded, fmt::format("sweeps {} to {}{}", discarded + 1, position_.sweep(),
                                              copy ? fmt::format(" of copy {}", *copy) : "")));
  return meter.total();
}

void Chain::prepare() {
  if (position_.origin >= INT_MAX - total_) {
    fail("the run would go past sweep {}, the highest number", INT_MAX - 1);
  }
  const int last = position_.origin + total_;
  if (position_.made > total_) {
    fail("{} is at sweep {}, past this run's last sweep, {}; ask for more sweeps", checkpoint_.path,
         position_.sweep(), last);
  }
  if (archive_ != nullptr) {
    archive_->prepare(position_.origin + std::max(position_.made, thermalise_), last);
  }
  was_finished_ = position_.made == total_ && is_measured();
  if (!checkpoint_.path.empty() && !was_finished_) checkpoint_.check_can_write();
}

void Chain::sweep(CostMeter& meter) {
  ++position_.made;
  meter.time(working_streams(), [&] {
    theory_.sweep({position_.key, static_cast<std::uint32_t>(position_.made),
                   static_cast<std::uint32_t>(domain_.stream)});
  });
  if (position_.made == thermalise_) copy_to_all_streams(checkpoint_.fields);
}

void Chain::record(bool saves) {
  const bool is_finished = measure() && position_.made == total_;
  const Requests asked = take_requests(domain_.all);
  const bool stops = asked.stop_signal != 0 && !is_finished;
  const bool is_periodic = position_.made > 0 && position_.made % schedule_.checkpoint_every == 0;
  // The checkpoint comes before the saved lattice, so that a resumed run never makes one again.
  if (!checkpoint_.path.empty() &&
      (is_periodic || is_finished || saves || asked.checkpoint || stops)) {
    checkpoint_.write(position_, history_);
  }
  if (saves) archive_->save(position_.sweep());

  if (stops) {
    throw Interruption(asked.stop_signal,
                       fmt::format("stopped by {} at sweep {}; go on with --checkpoint {} --resume",
                                   asked.stop_signal == SIGINT ? "SIGINT" : "SIGTERM",
                                   position_.sweep(), checkpoint_.path));
  }
  if (!asked.checkpoint) return;
  if (checkpoint_.path.empty()) return warn("SIGUSR1 asks for a checkpoint, but the run has none");
  inform(fmt::format("wrote {} at sweep {}", checkpoint_.path, position_.sweep()));
}

bool Chain::measure() {
  const int columns = static_cast<int>(history_.columns.size());
  std::vector<double> own(columns);
  int is_cut_short = 0;
  try {
    if (domain_.stream < working_streams()) own = theory_.measure(position_.made);
  } catch (const Interruption&) {
    is_cut_short = 1;
  }
  MPI_Allreduce(MPI_IN_PLACE, &is_cut_short, 1, MPI_INT, MPI_MAX, domain_.across);
  if (is_cut_short != 0) return false;

  std::vector<double> all(own.size() * domain_.streams);
  MPI_Allgather(own.data(), columns, MPI_DOUBLE, all.data(), columns, MPI_DOUBLE, domain_.across);
  for (int stream = 0; stream < working_streams(); ++stream) {
    const auto values = std::span(all).subspan(own.size() * stream, own.size());
    history_.rows.push_back({position_.sweep(), stream, {values.begin(), values.end()}});
    say(history_.line(history_.rows.back()));
    theory_.judge(position_.made, history_.rows.back().values);
  }
  return true;
}

bool Chain::is_measured() const {
  return !history_.rows.empty() && history_.rows.back().sweep == position_.sweep();
}

bool Chain::is_archived() const {
  return archive_ != nullptr && position_.made > thermalise_ && archive_->is_due(position_.sweep());
}

}  // namespace lattice
