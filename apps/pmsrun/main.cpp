#include <unistd.h>

#include "base/error.hpp"
#include "pmsrun/input.hpp"
#include "pmsrun/supervisor.hpp"

namespace {

int launch(const pms::Options& options) {
  pms::Environment environment(options.exports);
  const pms::RankMap map(options, environment.threads_per_rank());
  if (options.show_map && !pms::write_all(STDOUT_FILENO, map.table())) {
    pms::fail_with_errno("write the map");
  }
  if (options.command.empty()) return 0;
  pms::raise_file_limit();
  return pms::Supervisor(map, options.command, std::move(environment)).run();
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "pmsrun: %s\n", error.what());
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  pms::fill_closed_streams();
  try {
    const auto options = pms::parse_options({argv + 1, argv + argc});
    return options ? launch(*options) : 0;
  } catch (const pms::StartFailure& failure) {
    return complain(failure, failure.status);
  } catch (const pms::Error& error) {
    return complain(error, error.kind() == pms::ErrorClass::argument ? pms::usage_status : 1);
  } catch (const std::exception& error) {
    return complain(error, 1);
  }
}
