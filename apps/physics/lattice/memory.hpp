#pragma once

#include "lattice/domain.hpp"

namespace lattice {

// Fails unless every host has room for its ranks, with fields of so many bytes a site.
void require_memory(const Domain& domain, int bytes_per_site);

}  // namespace lattice
