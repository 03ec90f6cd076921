// Turns the options into an order: which hosts, how many ranks on each, and where in the mesh.
#pragma once

#include "cluster/parcel.hpp"
#include "pmsrun/options.hpp"

namespace pms {

struct Allotment {
  explicit Allotment(const Options& options);

  // Otherwise the launcher starts the ranks itself.
  bool needs_daemons = false;
  bool is_on_this_host = true;
  Machine machine;
  std::vector<int> hosts;  // Those that run ranks or forward for them.
  Order order;
  std::vector<Item> staged;
  std::vector<std::string> notices;
};

// The order that runs one launcher for each of --copies.
Order order_for_copies(const Options& options, const std::vector<std::string>& arguments);

}  // namespace pms
