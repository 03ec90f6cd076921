// The fields and couplings of the bosonic MSSM. docs/mssm.md has the action.
#pragma once

#include <array>
#include <optional>

#include "lattice/field.hpp"

namespace mssm {

using namespace lattice;

// A scalar is a matrix with a row for each colour and a column for each weak component. The right
// squarks are kept as their conjugates, so that every coloured scalar is a triplet.
struct Species {
  const char* name;
  int colours, flavours;
};
enum Scalar { hu, hd, q, u, d };
inline constexpr std::array scalars{hu, hd, q, u, d};
inline constexpr std::array<Species, scalars.size()> species{
    {{"Hu", 1, 2}, {"Hd", 1, 2}, {"Q", 3, 2}, {"U", 3, 1}, {"D", 3, 1}}};

struct ScalarCouplings {
  double hopping;
  double mass2;
};

// A field without couplings is switched off: such links are 1, and such scalars 0.
struct Couplings {
  std::optional<double> beta3, beta2;
  std::array<std::optional<ScalarCouplings>, scalars.size()> scalar;
  double gs2 = 0, g2 = 0;
  double yt = 0, yb = 0, mu = 0;
  double at = 0, ab = 0, b = 0;

  int reals_per_site() const;
};

struct Fields {
  Fields(Lattice& on, const Couplings& couplings);
  std::vector<Field*> all();

  Lattice& lattice;
  std::optional<Links> su3, su2;
  std::array<std::optional<Field>, scalars.size()> scalar;
};

}  // namespace mssm
