#include <unistd.h>

#include <system_error>

#include "base/error.hpp"
#include "base/surroundings.hpp"
#include "pmsrun/announcements.hpp"
#include "pmsrun/daemon.hpp"
#include "pmsrun/head.hpp"
#include "pmsrun/input.hpp"
#include "pmsrun/ranks.hpp"
#include "pmsrun/reports.hpp"
#include "pmsrun/supervisor.hpp"

namespace {

int run(const pms::Order& order, pms::Crew&& crew, const pms::Options& options) {
  const int status = pms::Supervisor(order, crew).run();
  if (!order.style.tallies) return status;
  const bool written = pms::write_reports(order, options, crew.records(), status);
  return status == 0 && !written ? 1 : status;
}

int launch(const std::vector<std::string>& arguments) {
  pms::raise_file_limit();
  if (arguments == std::vector<std::string>{"--daemon"}) return pms::run_daemon();
  const auto options = pms::parse_options(arguments);
  if (!options) return 0;
  pms::check_reports(*options);
  if (options->copies > 1 && !options->is_a_copy) {
    const pms::Order order = pms::order_for_copies(*options, arguments);
    pms::report_pid(*options);
    pms::Ranks copies(order, 0);
    return pms::Supervisor(order, copies).run();
  }
  const pms::Allotment allotment(*options);
  const pms::Order& order = allotment.order;
  pms::announce(allotment, *options);
  if (order.programs.front().command.empty() || !options->launches) return 0;
  pms::report_pid(*options);
  if (allotment.needs_daemons) return run(order, pms::Head(allotment, *options), *options);
  return run(order, pms::Ranks(order, 0), *options);
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "pmsrun: %s\n", error.what());
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  pms::fill_closed_streams();
  try {
    pms::size_stacks();
    return launch({argv + 1, argv + argc});
  } catch (const pms::StartFailure& failure) {
    return complain(failure, failure.status);
  } catch (const pms::Error& error) {
    return complain(error, error.kind() == pms::ErrorClass::argument ? pms::usage_status : 1);
  } catch (const std::system_error& error) {
    return complain(std::runtime_error(error.what() + pms::advice_on_limits(error.code().value())),
                    1);
  } catch (const std::exception& error) {
    return complain(error, 1);
  }
}
