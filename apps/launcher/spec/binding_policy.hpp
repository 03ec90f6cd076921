// What the user has asked of the ranks' processors, in Open MPI's or Hydra's terms. Each host
// applies it to its own hardware. What is left open is decided by the mesh; see cores.hpp.
#pragma once

#include <optional>
#include <tuple>

#include "job/process_table.hpp"
#include "spec/cores.hpp"

namespace pms {

struct BindingPolicy {
  // Runs of `count` neighbouring parts.
  struct Unit {
    Level level = Level::host;
    int count = 1;
  };

  auto members() {
    return std::tie(binds, map_by, bind_to, ranks_per_unit, is_cyclic, cpus_per_rank, cpu, cpu_set,
                    is_ordered, processors_in_turn, rank_slots);
  }

  bool is_default() const;
  // This host's processors, as far as `cpu_set` allows them.
  Cores usable_cores() const;
  // For the ranks of this host, which sit on these nodes. Throws if it names what the host lacks.
  Binding bind(const Mesh& mesh, std::span<const WorldRank> ranks, std::span<const Node> nodes,
               int threads) const;

  bool binds = true;
  std::optional<Unit> map_by, bind_to;
  int ranks_per_unit = 0;         // Of `map_by`, or 0 for any number.
  std::optional<bool> is_cyclic;  // Successive ranks go to successive units of `map_by`.
  int cpus_per_rank = 0;
  Level cpu = Level::core;  // What `cpus_per_rank`, `cpu_set` and `rank_slots` count.
  std::string cpu_set;      // "0,2-3"
  bool is_ordered = false;  // A host's ranks get the cpus of `cpu_set` in turn.
  std::vector<Processors> processors_in_turn;  // For a host's ranks.
  std::vector<std::string> rank_slots;         // For each rank of the job: "1-2" or "0:1,2".
};

}  // namespace pms
