// The shortest ways between hosts over the cables that work.
#pragma once

#include "cluster/machine.hpp"

namespace pms {

class Routes {
 public:
  Routes(int hosts, std::span<const Cable> cables);

  struct Hop {
    int host;
    Address address;
  };
  bool connects(int from, int to) const { return distances_[to][from] != unreached; }
  // Between two different hosts that connect. `choice` picks among equally short ways.
  Hop first_hop(int from, int to, int choice) const;

 private:
  static constexpr int unreached = -1;

  std::vector<std::vector<Hop>> hops_;
  std::vector<std::vector<int>> distances_;
};

}  // namespace pms
