#include "mssm/model.hpp"

namespace mssm {

int Couplings::reals_per_site() const {
  int elements = dimensions * ((beta3 ? 3 * 3 : 0) + (beta2 ? 2 * 2 : 0));
  for (const Scalar s : scalars)
    elements += scalar[s] ? species[s].colours * species[s].flavours : 0;
  return 2 * elements;
}

Fields::Fields(Lattice& on, const Couplings& couplings) : lattice(on) {
  if (couplings.beta3) su3 = unit_links(lattice, 3);
  if (couplings.beta2) su2 = unit_links(lattice, 2);
  for (const Scalar s : scalars) {
    if (couplings.scalar[s]) scalar[s].emplace(lattice, species[s].colours, species[s].flavours);
  }
}

std::vector<Field*> Fields::all() {
  std::vector<Field*> fields;
  for (std::optional<Links>* links : {&su3, &su2}) {
    if (*links) std::ranges::copy(fields_of(**links), std::back_inserter(fields));
  }
  for (std::optional<Field>& field : scalar) {
    if (field) fields.push_back(&*field);
  }
  return fields;
}

}  // namespace mssm
