#include "options/parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <iomanip>
#include <sstream>

#include "base/error.hpp"
#include "cluster/text_file.hpp"
#include "job/job.hpp"
#include "net/port_range.hpp"
#include "options/foreign_options.hpp"

namespace pms {
namespace {

using enum Treatment;

// One with no value counts if it is true.
constexpr auto mca_parameters = std::to_array<Translation>({
    {"orte_default_hostfile prte_default_hostfile", 1, same_as, "--default-hostfile {}"},
    {"plm_rsh_agent orte_rsh_agent plm_ssh_agent orte_launch_agent prte_launch_agent", 1, same_as,
     "--agent {}"},
    {"plm_rsh_args plm_ssh_args", 1, same_as, "--agent-arguments {}"},
    {"orte_fork_agent prte_exec_agent odls_base_exec_agent", 1, same_as, "--exec-agent {}"},
    {"rmaps_base_mapping_policy rmaps_default_mapping_policy", 1, same_as, "--map-by {}"},
    {"rmaps=seq", 1, same_as, "--map-by seq"},
    {"rmaps_base_ranking_policy rmaps_default_ranking_policy", 1, same_as, "--rank-by {}"},
    {"hwloc_base_binding_policy hwloc_default_binding_policy", 1, same_as, "--bind-to {}"},
    {"hwloc_base_cpu_list hwloc_base_cpu_set hwloc_base_slot_list hwloc_default_cpu_list", 1,
     same_as, "--cpu-set {}"},
    {"orte_rankfile rmaps_rank_file_path", 1, same_as, "--rankfile {}"},
    {"rmaps_ppr_n_pernode rmaps_base_n_pernode", 1, same_as, "--npernode {}"},
    {"rmaps_ppr_n_persocket", 1, same_as, "--npersocket {}"},
    {"rmaps_ppr_pattern", 1, same_as, "--ppr {}"},
    {"rmaps_base_cpus_per_proc rmaps_base_cpus_per_rank", 1, same_as, "--cpus-per-proc {}"},
    {"rmaps_ppr_pernode", 0, same_as, "--pernode"},
    {"rmaps_base_bynode", 0, same_as, "--bynode"},
    {"rmaps_base_byslot", 0, same_as, "--byslot"},
    {"rmaps_base_bycore", 0, same_as, "--bycore"},
    {"hwloc_base_bind_to_core", 0, same_as, "--bind-to-core"},
    {"hwloc_base_bind_to_socket", 0, same_as, "--bind-to-socket"},
    {"rmaps_base_oversubscribe", 0, same_as, "--oversubscribe"},
    {"rmaps_base_no_oversubscribe", 0, same_as, "--nooversubscribe"},
    {"rmaps_base_no_schedule_local", 0, same_as, "--nolocal"},
    {"hwloc_base_use_hwthreads_as_cpus", 0, same_as, "--use-hwthread-cpus"},
    {"hwloc_base_report_bindings", 0, same_as, "--report-bindings"},
    {"rmaps_base_display_map", 0, same_as, "--show-map"},
    {"orte_display_alloc", 0, same_as, "--display-allocation"},
    {"orte_do_not_launch", 0, same_as, "--do-not-launch"},
    {"orte_execute_quiet", 0, same_as, "--quiet"},
    {"prte_fwd_environment", 0, same_as, "--genvall"},
    // apply_parameters() reads these itself.
    {"mca_base_env_list mca_base_env_list_delimiter mca_base_envar_file_prefix "
     "mca_base_param_file_prefix",
     1, same_as, ""},
    // Slurm's PMIx sets this for every task.
    {"orte_precondition_transports", 1, same_as, ""},
    {"rmaps_rank_file_physical", 0, refused, "give logical numbers, as lstopo -l shows them"},
    {"orte_default_dash_host prte_default_dash_host", 1, refused, "name the hosts with -H"},
    {"orte_set_default_slots prte_set_default_slots", 1, refused, "give slots= in the hostfile"},
    {"opal_set_max_sys_limits", 1, refused, "set the limits with ulimit"},
    {"mpi_ft_enable", 0, refused, "a rank that fails ends the job; --copies runs independent jobs"},
});

// supervision_options.cpp reads these, as OMPI_MCA_NAME.
constexpr const char* supervision_parameters =
    "ess_base_forward_signals ess_hnp_forward_signals iof_base_redirect_app_stderr_to_stdout "
    "odls_base_sigkill_timeout ompi_stream_buffering orte_abort_on_non_zero_status "
    "orte_enable_recovery orte_max_restarts orte_output_filename orte_tag_output "
    "orte_timestamp_output orte_xml_file orte_xml_output orte_xterm";

constexpr auto hydra_variables = std::to_array<Translation>({
    {"HYDRA_HOST_FILE", 1, same_as, "--default-hostfile {}"},
    {"HYDRA_LAUNCHER_EXEC HYDRA_BOOTSTRAP_EXEC", 1, same_as, "--agent {}"},
    {"HYDRA_LAUNCHER HYDRA_BOOTSTRAP", 1, same_as, "--launcher {}"},
    {"HYDRA_LAUNCHER_EXTRA_ARGS", 1, same_as, "--agent-arguments {}"},
    {"HYDRA_BINDING", 1, same_as, "--bind-to {}"},
    {"HYDRA_MAPPING", 1, same_as, "--map-by {}"},
    {"HYDRA_MEMBIND", 1, same_as, "--membind {}"},
    {"HYDRA_RMK", 1, same_as, "--rmk {}"},
    {"HYDRA_ENV=all", 1, same_as, "--genvall"},
    {"HYDRA_ENV=none", 1, same_as, "--genvnone"},
    {"HYDRA_DEBUG HYDRA_TOPO_DEBUG", 0, same_as, "--report-bindings"},
    {"HYDRA_CONFIG_FILE", 1, refused, "give the file with --configfile"},
});

bool is_read_elsewhere(Text parameter) {
  return is_one_of(parameter, supervision_parameters) || names_open_ports("OMPI_MCA_" + parameter);
}

std::string trimmed(Text text) {
  const std::size_t first = text.find_first_not_of(" \t\"'");
  if (first == std::string::npos) return "";
  return text.substr(first, text.find_last_not_of(" \t\"'") + 1 - first);
}

void add_listed_export(CommandLine& line, Text source, Text entry) {
  if (!line.listed_exports.add(source, entry))
    line.notice(formatted("{}: there is no variable {} to pass on", source, entry));
}

// A line is "name = value", or has any number of "-x NAME[=VALUE]" and "--mca NAME VALUE".
std::vector<Parameter> read_parameter_file(CommandLine& line, Text file) {
  std::vector<Parameter> found;
  int number = 0;
  for (Text text : split(read_text_file(file), '\n')) {
    const std::string place = formatted("{}:{}", file, ++number);
    const std::string content = trimmed(text);
    if (content.empty() || content.starts_with('#')) continue;
    // A value may be any text.
    const std::size_t name_ends = content.starts_with('-') ? 0 : text.find('=');
    require_ascii(text.substr(0, name_ends), place);
    if (const std::size_t equals = content.find('=');
        !content.starts_with('-') && equals != std::string::npos) {
      found.push_back({trimmed(content.substr(0, equals)), trimmed(content.substr(equals + 1))});
      continue;
    }
    std::istringstream words(text);
    for (std::string option, name, value; words >> option && !option.starts_with('#');) {
      if (is_one_of(option, "-x --x") && words >> name) {
        add_listed_export(line, place, name);
      } else if (is_one_of(option, "-mca --mca") && words >> name >> std::quoted(value)) {
        found.push_back({name, value});
      } else {
        fail(ErrorClass::argument, "{}: a line is like name = value, --mca NAME VALUE or -x NAME",
             place);
      }
    }
  }
  std::ranges::reverse(found);
  return found;
}

// In order of precedence.
class Parameters {
 public:
  void add(const std::vector<Parameter>& more, bool is_exported) {
    for (const Parameter& each : more) {
      if (std::ranges::count(all, each.name, &Parameter::name) != 0) continue;
      all.push_back(each);
      if (is_exported || is_read_elsewhere(each.name))
        setenv(("OMPI_MCA_" + each.name).c_str(), each.value.c_str(), 1);
    }
  }
  std::string value(Text name) const {
    const auto found = std::ranges::find(all, name, &Parameter::name);
    return found != all.end() ? found->value : "";
  }

  std::vector<Parameter> all;
};

// Since 23.11, Slurm sets some in every allocation, to tell other launchers how to call srun.
Words variables_of_the_user() {
  Words entries = own_variables();
  if (std::getenv("SLURM_JOB_ID") == nullptr) return entries;
  std::erase_if(entries, [](Text entry) {
    return entry == "HYDRA_BOOTSTRAP=slurm" || entry.ends_with("=--external-launcher");
  });
  return entries;
}

// Such as the arguments for srun, which ssh would misread.
bool is_for_an_unused_launcher(Text variable) {
  const char* launcher = std::getenv("HYDRA_LAUNCHER");
  if (launcher == nullptr) launcher = std::getenv("HYDRA_BOOTSTRAP");
  return launcher != nullptr && !is_one_of(launcher, "ssh rsh") &&
         is_one_of(variable, "HYDRA_LAUNCHER_EXEC HYDRA_BOOTSTRAP_EXEC HYDRA_LAUNCHER_EXTRA_ARGS");
}

std::vector<Parameter> parameters_in_environment() {
  std::vector<Parameter> found;
  for (Text entry : variables_of_the_user()) {
    const std::string_view prefix = "OMPI_MCA_";
    if (!entry.starts_with(prefix) && !entry.starts_with("PRTE_MCA_")) continue;
    // A pmsrun further out has set these.
    if (std::ranges::any_of(open_mpi_tripwires, [&entry](const auto& tripwire) {
          return entry == formatted("{}={}", tripwire.first, tripwire.second);
        })) {
      continue;
    }
    const std::size_t equals = entry.find('=');
    found.push_back(
        {entry.substr(prefix.size(), equals - prefix.size()), entry.substr(equals + 1)});
  }
  return found;
}

// False if the table does not know it.
bool apply(CommandLine& line, std::span<const Translation> table, const Parameter& parameter) {
  const Translation* translation = find_translation(table, parameter.name, parameter.value);
  if (translation == nullptr) return false;
  bool counts = !parameter.value.empty();
  try {
    if (translation->arity == 0) counts = parse_truth(parameter.value);
  } catch (const Error& error) {
    fail(error.kind(), "{}: {}", parameter.name, error.what());
  }
  if (counts) apply_translation(line, *translation, parameter.name, parameter.value);
  return true;
}

}  // namespace

void apply_parameters(CommandLine& line) {
  Parameters parameters;
  parameters.add({line.parameters.rbegin(), line.parameters.rend()}, true);
  parameters.add(parameters_in_environment(), false);
  Words files = line.parameter_files;
  for (const char* name : {"mca_base_envar_file_prefix", "mca_base_param_file_prefix"}) {
    for (Text file : split(parameters.value(name), ',')) files.push_back(file);
  }
  for (Text file : files) {
    if (!file.empty()) parameters.add(read_parameter_file(line, file), true);
  }
  // The user's own files are there for every job, and get no notice.
  const std::size_t noticed = parameters.all.size();
  const char* home = std::getenv("HOME");
  for (const char* folder : {"/.openmpi", "/.prte"}) {
    const std::string file = formatted("{}{}/mca-params.conf", home != nullptr ? home : "", folder);
    std::error_code absent;
    if (std::filesystem::is_regular_file(file, absent))
      parameters.add(read_parameter_file(line, file), false);
  }

  line.begin_defaults();
  Words unused;
  for (std::size_t number = 0; number < parameters.all.size(); ++number) {
    const Parameter& parameter = parameters.all[number];
    if (is_read_elsewhere(parameter.name)) continue;
    if (!apply(line, mca_parameters, parameter) && number < noticed)
      unused.push_back(parameter.name);
  }
  for (Text entry : variables_of_the_user()) {
    if (!entry.starts_with("HYDRA_") && !entry.starts_with("MPI")) continue;
    const std::size_t equals = entry.find('=');
    const Parameter variable{entry.substr(0, equals), entry.substr(equals + 1)};
    if (names_open_ports(variable.name)) continue;
    if ((is_for_an_unused_launcher(variable.name) || !apply(line, hydra_variables, variable)) &&
        (entry.starts_with("HYDRA_") || entry.starts_with("MPIR_CVAR_")))
      unused.push_back(variable.name);
    if (variable.name == "HYDRA_HOST_FILE" && variable.value == line.options.default_hostfile)
      line.default_hostfile_is_hydras = true;
  }
  if (!unused.empty()) {
    line.notice(formatted("settings that tune another MPI are ignored: {}",
                          fmt::to_string(fmt::join(unused, ", "))));
  }

  const std::string delimiter = parameters.value("mca_base_env_list_delimiter") + ";";
  for (Text entry : split(parameters.value("mca_base_env_list"), delimiter.front())) {
    if (!entry.empty()) add_listed_export(line, "mca_base_env_list", entry);
  }
}

}  // namespace pms
