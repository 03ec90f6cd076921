// What is to run where: all that a host needs to know to start its ranks.
#pragma once

#include <tuple>

#include "job/process_table.hpp"
#include "mesh/grid.hpp"
#include "spec/binding_policy.hpp"
#include "spec/supervision.hpp"

namespace pms {

struct Program {
  auto members() { return std::tie(ranks, command, exports, folder); }

  int ranks = 0;  // 0 until it is known.
  std::vector<std::string> command;
  std::vector<std::string> exports;  // NAME=VALUE, or NAME to unset it
  std::string folder;                // If the user has named one.
};

struct JobSpec {
  auto members() {
    return std::tie(style, policy, supervision, programs, ranks, hosts, passed_on, folder,
                    work_folder);
  }

  struct Style {
    Mesh::Coordinates extents{1, 1, 1};
    LinkKind link = LinkKind::shm;
    std::uint32_t key = 0;
    int threads = 0;  // For each rank, or 0 to go by OMP_NUM_THREADS.
    bool staged = false;
    bool collects = false;
    bool strict = false;
    bool profiles = false;
    bool cabled = false;  // Its hosts are cabled to each other, with no switch.
    bool copies = false;  // The "ranks" are launchers of independent jobs.
    NetworkSettings network;
  };
  struct Rank {
    Node node{};
    int host = 0;
    int program = 0;
  };

  int size() const { return static_cast<int>(ranks.size()); }
  Mesh mesh() const { return Mesh(style.extents); }
  bool spans_hosts() const;
  std::vector<WorldRank> ranks_on(int host) const;
  // Without core and addresses.
  Place place(WorldRank rank) const;
  std::string name(WorldRank rank) const;
  // Of ranks_on(host), if that is this host.
  Binding bind(int host, int threads) const;
  // What --show-map prints. Only a binding on this host is known.
  std::string table(const std::optional<Grid>& grid, const std::optional<Binding>& binding) const;

  Style style;
  BindingPolicy policy;
  Supervision supervision;
  std::vector<Program> programs;
  std::vector<Rank> ranks;
  std::vector<std::string> hosts;      // All of the machine's; none for a job on this host.
  std::vector<std::string> passed_on;  // Variables that other hosts get without being asked.
  std::string folder;                  // The head's.
  // For staged files: the path that the user has given, or else a name for each host to build on.
  std::string work_folder;
};

}  // namespace pms
