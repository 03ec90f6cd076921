#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <system_error>

#include "announcements.hpp"
#include "base/denied_calls.hpp"
#include "base/error.hpp"
#include "base/system.hpp"
#include "daemon.hpp"
#include "head.hpp"
#include "placement/input_files.hpp"
#include "ranks/local_ranks.hpp"
#include "ranks/supervisor.hpp"
#include "reports.hpp"
#include "streams/input.hpp"

namespace {

int run(const pms::JobSpec& spec, pms::RankSet&& ranks, const pms::Options& options) {
  const int status = pms::Supervisor(spec, ranks).run();
  if (!spec.style.profiles) return status;
  const bool written = pms::write_reports(spec, options, ranks.records(), status);
  return status == 0 && !written ? 1 : status;
}

int launch(const std::vector<std::string>& arguments) {
  pms::raise_file_limit();
  if (arguments == std::vector<std::string>{"--daemon"}) {
    pms::require_socket_calls();
    return pms::run_daemon();
  }
  const auto options = pms::parse_options(arguments);
  if (!options) return 0;
  if (options->copies > 1 && !options->is_a_copy && !options->show_choices) {
    const pms::JobSpec spec = pms::spec_for_copies(*options, arguments);
    pms::check_output_files(spec, *options);
    pms::report_pid(*options);
    pms::LocalRanks copies(spec, 0);
    return pms::Supervisor(spec, copies).run();
  }
  const pms::Mapping mapping(*options);
  const pms::JobSpec& spec = mapping.spec;
  pms::announce(mapping, *options);
  if (spec.programs.front().command.empty() || !options->launches || options->show_choices)
    return 0;
  pms::check_output_files(spec, *options);
  pms::report_pid(*options);
  if (!mapping.needs_daemons) return run(spec, pms::LocalRanks(spec, 0), *options);
  pms::require_socket_calls();
  return run(spec, pms::Head(mapping, *options), *options);
}

// The complaint may be that memory has run out, or that write() is denied.
int complain(const std::exception& error, int status) {
  const auto part = [](const char* text) {
    return iovec{const_cast<char*>(text), std::strlen(text)};
  };
  const std::array line{part("pmsrun: "), part(error.what()), part("\n")};
  if (writev(STDERR_FILENO, line.data(), line.size()) < 0)
    std::fprintf(stderr, "pmsrun: %s\n", error.what());
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  pms::fill_closed_streams();
  try {
    pms::require_process_calls();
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
