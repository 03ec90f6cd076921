#pragma once

#include "su3/options.hpp"

namespace su3 {

// Prints a row for each file of --measure, and their summary. The files are taken for one chain.
void measure_files(const Options& options, Links& links, const Kernels& kernels);

}  // namespace su3
