#include "pmsrun/supervision.hpp"

#include "pmsrun/parser.hpp"
#include "pmsrun/supervisor.hpp"

namespace pms {

void add_supervision_options(Parser& parser, Supervision& supervision) {
  parser.add_flag("--tag-output", supervision.tag_output,
                  "Start each line of output with its rank");
  parser
      .add_option_function<double>(
          "--timeout", [&](double seconds) { supervision.timeout = seconds; },
          "End the job after this time")
      ->type_name("SECONDS")
      ->check(CLI::Range(0.001, 1e9).description(""));
}

void settle(Supervision& supervision) {
  supervision.one_stream = has_one_stream() && !supervision.tag_output;
}

Supervision for_copies(const Supervision& /*supervision*/) {
  return {.one_stream = has_one_stream()};
}

}  // namespace pms
