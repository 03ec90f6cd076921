#include "net/port_range.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>
#include <sstream>

#include "base/error.hpp"
#include "base/number.hpp"
#include "base/system.hpp"

namespace pms {
namespace {

constexpr std::uint32_t first_unprivileged_port = 1024, last_port = 65535;

constexpr std::array port_lists{"PMS_PORT_RANGE",
                                "MPIEXEC_PORT_RANGE",
                                "MPIEXEC_PORTRANGE",
                                "MPICH_PORT_RANGE",
                                "MPICH_PORTRANGE",
                                "MPICH_CH3_PORT_RANGE",
                                "MPIR_CVAR_PORT_RANGE",
                                "MPIR_CVAR_PORTRANGE",
                                "MPIR_CVAR_CH3_PORT_RANGE",
                                "MPIR_PARAM_PORT_RANGE",
                                "MPIR_PARAM_PORTRANGE",
                                "MPIR_PARAM_CH3_PORT_RANGE",
                                "OMPI_MCA_oob_tcp_dynamic_ipv4_ports",
                                "OMPI_MCA_oob_tcp_dynamic_ipv6_ports",
                                "OMPI_MCA_oob_tcp_static_ipv4_ports",
                                "OMPI_MCA_oob_tcp_static_ipv6_ports"};

struct CountedPorts {
  const char* first;
  const char* count;
};
constexpr std::array<CountedPorts, 2> counted_ports{{
    {"OMPI_MCA_btl_tcp_port_min_v4", "OMPI_MCA_btl_tcp_port_range_v4"},
    {"OMPI_MCA_btl_tcp_port_min_v6", "OMPI_MCA_btl_tcp_port_range_v6"},
}};

// Port 0 stands for any, so MPICH's default, 0:0, adds none.
void add_run(std::set<std::uint32_t>& ports, std::uint32_t first, std::uint64_t last) {
  for (std::uint32_t port = std::max(first, 1U); port <= last && port <= last_port; ++port)
    ports.insert(port);
}

void add_list(std::set<std::uint32_t>& ports, const char* variable, const std::string& list) {
  if (list == "-1") return;  // Any port, for Open MPI.
  std::istringstream runs(list);
  for (std::string run; std::getline(runs >> std::ws, run, ',');) {
    const std::size_t separator = run.find_first_of("-:");
    const auto first = parse_number<std::uint16_t>(run.substr(0, separator));
    const auto last = parse_number<std::uint16_t>(run.substr(separator + 1));
    if (!first || !last || first > last)
      fail(ErrorClass::argument, "{} takes ports as in 50000:50100, not '{}'", variable, list);
    add_run(ports, *first, *last);
  }
}

}  // namespace

bool names_open_ports(std::string_view variable) {
  return std::ranges::count(port_lists, variable) != 0 ||
         std::ranges::any_of(counted_ports, [variable](const CountedPorts& names) {
           return variable == names.first || variable == names.count;
         });
}

std::vector<std::uint32_t> open_ports() {
  std::set<std::uint32_t> ports;
  for (const char* variable : port_lists) {
    if (const char* list = std::getenv(variable)) add_list(ports, variable, list);
  }
  for (const CountedPorts& names : counted_ports) {
    const auto given = number_in_environment(names.first);
    const auto count = number_in_environment(names.count);
    const std::uint64_t first = given.value_or(first_unprivileged_port);
    if (first > last_port) fail(ErrorClass::argument, "{}={} is no port", names.first, first);
    if ((given || count) && count != 0U)
      add_run(ports, first, first + count.value_or(last_port) - 1);
  }
  return {ports.begin(), ports.end()};
}

}  // namespace pms
