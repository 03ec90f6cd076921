#include "options/foreign_options.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

using enum Treatment;

constexpr const char* no_spawning = "no job can start or connect to another";
constexpr const char* no_tuning = "it tunes another MPI's launcher";
constexpr const char* no_server = "there is no standing set of daemons; run pmsrun for each job";
constexpr const char* no_debugger =
    "start a debugger as the program, as in: pmsrun -n 2 xterm -e gdb ./app";

constexpr auto open_mpi_options = std::to_array<Translation>({
    {"allow-run-as-root", 0, same_as, ""},
    {"v verbose", 0, same_as, "--report-bindings"},
    {"pernode", 0, same_as, "--npernode 1"},
    {"npersocket", 1, same_as, "--map-by ppr:{}:socket"},
    {"ppr", 1, same_as, "--map-by ppr:{}"},
    {"bynode", 0, same_as, "--map-by node"},
    {"byslot", 0, same_as, "--map-by slot"},
    {"bycore", 0, same_as, "--map-by core"},
    {"bysocket", 0, same_as, "--map-by socket"},
    {"bind-to-none", 0, same_as, "--bind-to none"},
    {"bind-to-core", 0, same_as, "--bind-to core"},
    {"bind-to-socket", 0, same_as, "--bind-to socket"},
    {"display-devel-map display-diffable-map display-topo", 0, same_as, "--show-map"},
    {"display-devel-allocation", 0, same_as, "--display-allocation"},
    {"path", 1, same_as, "--prepend-env PATH {}"},
    {"set-env", 1, same_as, "-x {}"},
    {"fwd-environment", 0, same_as, "--genvall"},
    {"personality=ompi with-ft=no initial-errhandler=mpi_errors_are_fatal "
     "initial-errhandler=fatal initial-errhandler=mpi_errors_abort initial-errhandler=abort",
     1, same_as, ""},

    {"d debug-devel debug-daemons debug-daemons-file leave-session-attached show-progress "
     "do-not-resolve use-regexp novm fwd-mpirun-port enable-instant-on-support hetero-nodes "
     "no-aggregate-help noprefix no-app-prefix set-sid",
     0, ignored, no_tuning},
    {"max-vm-size tmpdir pmix-prefix app-pmix-prefix personality cf cartofile", 1, ignored,
     no_tuning},
    {"spawn-timeout", 1, ignored, "a host that does not answer ends the job anyway"},
    {"report-child-jobs-separately", 0, ignored, no_spawning},
    {"ompi-server", 1, ignored, no_spawning},
    {"pset", 1, ignored, "there are no MPI sessions"},
    {"gpu-support memory-alloc-kinds", 1, ignored, "messages are always in the host's memory"},
    {"display-comm display-comm-finalize", 0, ignored, "--show-map names the link"},

    {"dvm terminate system-server", 0, refused, no_server},
    {"hnp dvm-uri", 1, refused, no_server},
    {"add-host add-hostfile", 1, refused, "name all the hosts with -H or --hostfile"},
    {"report-uri report-events", 1, refused, "no tool can connect to pmsrun; try --report-pid"},
    {"debug tv stop-on-exec stop-in-init stop-in-app", 0, refused, no_debugger},
    {"debugger", 1, refused, no_debugger},
    {"output-proctable", 0, refused, "--show-map prints the hosts; a rank can print its own id"},
    {"index-argv-by-rank", 0, refused, "each rank has its number in PMS_RANK"},
    {"set-cwd-to-session-dir", 0, refused,
     "name a folder with --wdir, or get one of the job's own by --stage"},
    {"with-ft", 1, refused, "a rank that fails ends the job; --copies runs independent jobs"},
    {"initial-errhandler", 1, refused, "call MPI_Comm_set_errhandler after MPI_Init"},
});

constexpr auto hydra_options = std::to_array<Translation>({
    {"info", 0, same_as, "--version"},
    {"hostlist machines machinelist", 1, same_as, "--hosts {}"},
    {"binding", 1, same_as, "--bind-to {}"},
    {"launcher=ssh launcher=rsh bootstrap=ssh bootstrap=rsh", 1, same_as, "--agent {}"},
    {"launcher=fork bootstrap=fork", 1, same_as, "--no-agent"},
    {"launcher-exec bootstrap-exec", 1, same_as, "--agent {}"},
    {"enable-x", 0, same_as, "--agent-arguments -X"},
    {"disable-x", 0, same_as, ""},
    {"rmk=user", 1, same_as, "--no-batch-system"},
    {"membind=none membind=firsttouch topolib=hwloc", 1, same_as, ""},

    {"launcher=manual launcher=persist bootstrap=manual bootstrap=persist", 1, refused,
     "--agent takes a command that starts the daemons"},
    {"launcher bootstrap", 1, ignored,
     "daemons are started by srun under Slurm, by ssh, or by --agent"},
    {"rmk", 1, ignored, "a batch system is known by its variables"},
    {"iface localhost", 1, ignored, "addresses are found by trying, or given in a --machine file"},
    {"demux topolib", 1, ignored, no_tuning},
    {"profile pmi-port disable-hostname-propagation enable-hostname-propagation", 0, ignored,
     no_tuning},
    {"nameserver usize", 1, ignored, no_spawning},

    {"membind", 1, refused, "start the program through numactl"},
    {"gpus-per-proc", 1, refused, "let a script set CUDA_VISIBLE_DEVICES from PMS_LOCAL_RANK"},
    {"order-nodes", 1, refused, "list the hosts in the order that you want"},
    {"rankmap", 1, refused, "--rankfile gives each rank its host"},
    {"hybrid-hosts", 0, refused, "--stage sends files to hosts that lack them"},
    {"output-from", 1, refused, "use --tag-output and grep"},
    {"soft", 1, refused, "give one number with -n"},
    {"arch", 1, refused, "name the hosts with -H"},
    {"file", 1, refused, "--app takes a file of programs and their options"},
});

const Translation* find_foreign(Text name, Text value) {
  const Translation* found = find_translation(open_mpi_options, name, value);
  return found != nullptr ? found : find_translation(hydra_options, name, value);
}

}  // namespace

const Translation* find_translation(std::span<const Translation> table, Text name, Text value) {
  const std::string with_value = name + "=" + lowercase(value);
  const auto found = std::ranges::find_if(table, [&](const Translation& each) {
    return is_one_of(name, each.names) || is_one_of(with_value, each.names);
  });
  return found != table.end() ? &*found : nullptr;
}

void apply_translation(CommandLine& line, const Translation& translation, Text spelling,
                       Text value) {
  if (translation.treatment == refused)
    fail(ErrorClass::argument, "{} is not supported: {}", spelling, translation.text);
  if (translation.treatment == ignored)
    return line.notice(formatted("{} is ignored: {}", spelling, translation.text));
  Words words = words_in(translation.text);
  for (std::string& word : words) {
    if (const std::size_t at = word.find("{}"); at != std::string::npos) word.replace(at, 2, value);
  }
  try {
    line.apply(words);
  } catch (const Error& error) {
    fail(error.kind(), "{}: {}", spelling, error.what());
  }
}

std::optional<int> foreign_arity(Text name) {
  const Translation* found = find_foreign(name, "");
  return found != nullptr ? std::optional(found->arity) : std::nullopt;
}

void apply_foreign_option(CommandLine& line, Text name, Text spelling, const Words& values) {
  const std::string value = values.empty() ? "" : values.front();
  apply_translation(line, *find_foreign(name, value),
                    values.empty() ? spelling : spelling + " " + value, value);
}

void take_display(const Given& given) {
  for (Text item : split(given.value(), ',')) {
    const std::string what = completed(given.spelling, item.substr(0, item.find_first_of(":=")),
                                       "allocation bindings map map-devel topo cpus");
    given.line.apply({what == "allocation" ? "--display-allocation"
                      : what == "bindings" ? "--report-bindings"
                                           : "--show-map"});
  }
}

void take_runtime_options(const Given& given) {
  constexpr auto renamed = std::to_array<Translation>({
      {"donotlaunch", 0, same_as, "--do-not-launch"},
      {"recoverable", 0, same_as, "--enable-recovery"},
      {"autorestart", 0, refused, "--enable-recovery lets the other ranks run on"},
      {"error-nonzero-status", 1, same_as, "--mca orte_abort_on_non_zero_status {}"},
      {"default-exec-agent", 0, same_as, ""},
      {"aggregate-help-messages notifyerrors", 0, ignored, no_tuning},
  });
  for (Text item : split(given.value(), ',')) {
    const std::size_t equals = item.find('=');
    const std::string name =
        completed(given.spelling, item.substr(0, equals),
                  "aggregate-help-messages autorestart continuous default-exec-agent donotlaunch "
                  "error-nonzero-status exec-agent fwd-environment get-stack-traces max-restarts "
                  "notifyerrors output-proctable recoverable report-child-jobs-separately "
                  "report-state-on-timeout show-progress spawn-timeout stop-in-app stop-in-init "
                  "stop-on-exec timeout");
    const std::string value = equals == std::string::npos ? "1" : item.substr(equals + 1);
    const Translation* translation = find_translation(renamed, name, "");
    if (is_one_of(name, "exec-agent max-restarts spawn-timeout timeout")) {
      given.line.apply(equals == std::string::npos ? Words{"--" + name}
                                                   : Words{"--" + name, value});
    } else if (translation != nullptr && (translation->arity == 1 || parse_truth(value))) {
      apply_translation(given.line, *translation, given.spelling + " " + name,
                        parse_truth(value) ? "1" : "0");
    } else if (name == "output-proctable" || parse_truth(value)) {
      given.line.apply({"--" + name});
    }
  }
}

}  // namespace pms
