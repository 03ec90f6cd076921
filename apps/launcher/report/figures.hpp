// The report's drawings, each as inline SVG with its key.
#pragma once

#include "report/report.hpp"

namespace pms {

std::string draw_mesh(const Report& report);
std::string draw_matrix(const Report& report);
std::string draw_hops(const Report& report);
std::string draw_sizes(const Report& report);
std::string draw_times(const Report& report);

}  // namespace pms
