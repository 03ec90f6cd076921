// The hosts that a job may use, and the cables between them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mesh/mesh.hpp"
#include "net/address.hpp"

namespace pms {

inline constexpr int most_slots = 16384;

struct Host {
  // Throws unless the name can be given to ssh and can name a folder.
  static Host named(std::string_view login);
  // What the launch agent is given: "user@address", or less.
  std::string login(const std::string& at) const { return user.empty() ? at : user + "@" + at; }

  std::string name;
  std::string user;
  std::string address;  // On the management network. It is the name unless the user says otherwise.
  int slots = 1;
  int max_slots = most_slots;
  int port = 0;                  // Of its ssh server, or 0 for ssh's choice.
  std::optional<int> het_group;  // Its component, in a heterogeneous job of Slurm.
  bool is_excluded = false;      // It keeps its place in the mesh, but is left alone.
};

// One entry of a list of hosts, which may name a host many times.
struct Listed {
  std::string name;
  int slots = 1;
};

struct Cable {
  std::array<int, 2> hosts{};
  std::array<Address, 2> addresses{};
  std::array<std::string, 2> ports;  // The interfaces of link-local addresses, if they are given.
};

struct Machine {
  std::optional<int> find(std::string_view name) const;
  // A host that is listed again gets more slots.
  void add(const Host& host);
  // Hosts named sXYZ take their places, if they fill a mesh.
  void arrange_by_names();

  // The hosts of one block of the mesh. Blocks are numbered like the nodes of a mesh of blocks.
  std::vector<int> part(const Mesh& shape, int number) const;

  std::vector<Host> hosts;  // In the order of the mesh's nodes, if there is one.
  std::optional<Mesh> mesh;
  // If so, data uses `cables` alone. Otherwise every host may reach every other.
  bool is_cabled = false;
  bool has_management = true;
  std::vector<Cable> cables;

  std::vector<Listed> listing;       // What was given to add(), in order.
  bool has_bare_names = false;       // A hostfile has left some host's slots open.
  std::vector<std::string> notices;  // About keys of a hostfile that have no effect here.
};

// "name:4" or "[fd00::1]:4" as the login and what follows the colon, if there is one.
std::pair<std::string, std::optional<std::string>> split_host_entry(std::string_view entry);
// In Open MPI's or MPICH's spelling. Errors start with `name` and the line.
Machine parse_hostfile(std::string_view text, const std::string& name);
// "a,b:4"
Machine parse_host_list(std::string_view text);

Machine parse_machine_file(std::string_view text, const std::string& name);
std::string machine_file_text(const Machine& machine);

}  // namespace pms
