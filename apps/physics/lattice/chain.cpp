#include "lattice/chain.hpp"

#include <algorithm>
#include <array>

#include "lattice/program.hpp"
#include "lattice/progress.hpp"

namespace lattice {

Chain::Chain(Theory& theory, const Schedule& schedule, Settings settings)
    : theory_(theory),
      schedule_(schedule),
      thermalise_(schedule.thermalise.value_or(0)),
      checkpoint_{schedule.checkpoint, std::move(settings), theory.fields()},
      lattice_(checkpoint_.fields.front()->lattice()),
      domain_(lattice_.domain),
      history_{theory.columns(), domain_.streams} {
  checkpoint_.settings.insert({{"lattice", format_extents(domain_.extents)},
                               {"streams", std::to_string(domain_.streams)},
                               {"thermalise", std::to_string(thermalise_)}});
  if (!checkpoint_.path.empty()) checkpoint_.claim(schedule.resume);
}

Cost Chain::run(std::uint64_t key) {
  const int last = thermalise_ + schedule_.sweeps;
  if (schedule_.resume) key = checkpoint_.read(history_);
  const int first = schedule_.resume ? history_.rows.back().sweep : 0;
  if (first > last) {
    fail("{} is at sweep {}, past this run's last sweep, {}", checkpoint_.path, first, last);
  }
  // A run that is resumed at its end has nothing to add.
  const bool checkpoints = !checkpoint_.path.empty() && !(schedule_.resume && first == last);
  if (checkpoints) checkpoint_.check_can_write();
  say(history_.header());
  for (const Row& row : history_.rows) say(history_.line(row));
  if (!schedule_.resume) measure(0);

  Progress progress(first, last);
  for (int number = first + 1; number <= last; ++number) {
    sweep(number, key);
    measure(number);
    if (number == thermalise_) copy_to_all_streams();
    if (checkpoints && number % schedule_.checkpoint_every == 0 && number != last) {
      checkpoint_.write(key, history_);
    }
    if (rank_in(domain_.all) == 0) progress.reach(number);
  }
  if (checkpoints) checkpoint_.write(key, history_);
  say(history_.summary(schedule_.thermalise.value_or(last / 5)));

  std::array totals{cost_.seconds, seconds_in_halos_};
  MPI_Allreduce(MPI_IN_PLACE, totals.data(), totals.size(), MPI_DOUBLE, MPI_SUM, domain_.all);
  MPI_Allreduce(MPI_IN_PLACE, &cost_.seconds, 1, MPI_DOUBLE, MPI_MAX, domain_.all);
  cost_.share_in_halos = totals[1] / totals[0];
  return cost_;
}

void Chain::sweep(int number, std::uint64_t key) {
  cost_.sites += static_cast<double>(volume(domain_.extents) * working_streams(number));
  if (domain_.stream >= working_streams(number)) return;
  const double start = MPI_Wtime(), in_halos = lattice_.halo.seconds();
  theory_.sweep(
      {key, static_cast<std::uint32_t>(number), static_cast<std::uint32_t>(domain_.stream)});
  cost_.seconds += MPI_Wtime() - start;
  seconds_in_halos_ += lattice_.halo.seconds() - in_halos;
}

void Chain::measure(int sweep) {
  const int columns = static_cast<int>(history_.columns.size());
  const std::vector<double> own = domain_.stream < working_streams(sweep)
                                      ? theory_.measure(sweep)
                                      : std::vector<double>(columns);
  std::vector<double> all(own.size() * domain_.streams);
  MPI_Allgather(own.data(), columns, MPI_DOUBLE, all.data(), columns, MPI_DOUBLE, domain_.across);
  for (int stream = 0; stream < working_streams(sweep); ++stream) {
    const auto values = std::span(all).subspan(own.size() * stream, own.size());
    history_.rows.push_back({sweep, stream, {values.begin(), values.end()}});
    say(history_.line(history_.rows.back()));
    theory_.judge(sweep, history_.rows.back().values);
  }
}

// Ranks that hold the same share have the same layout.
void Chain::copy_to_all_streams() {
  constexpr std::size_t most = 1 << 30;
  for (const Field* field : checkpoint_.fields) {
    for (std::span rest = field->storage(); !rest.empty();) {
      const std::size_t bytes = std::min(most, rest.size());
      MPI_Bcast(rest.data(), static_cast<int>(bytes), MPI_BYTE, 0, domain_.across);
      rest = rest.subspan(bytes);
    }
  }
}

}  // namespace lattice
