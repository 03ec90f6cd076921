#include "options/own_options.hpp"

#include <algorithm>
#include <filesystem>

#include "base/error.hpp"
#include "cluster/archive.hpp"
#include "options/foreign_options.hpp"
#include "options/mapping_options.hpp"
#include "options/supervision_options.hpp"

namespace pms {
namespace {

using enum Scope;
using Inheritance = Exports::Inheritance;

int count(It it, int least = 1) { return parse_count(it.spelling, it.value(), least); }

void set_ranks(It it) {
  if (it.value() == "0") {
    fail(ErrorClass::argument, "{} takes a number from 1 to {}; leave it out for a rank a slot",
         it.spelling, most_slots);
  }
  it.line.section.program.ranks = count(it);
}

void export_to(Exports& exports, It it) {
  const std::string entry = it.value() + (it.values.size() == 2 ? "=" + it.values[1] : "");
  if (!exports.add(it.spelling, entry))
    it.line.notice(formatted("{} {}: there is no such variable to pass on", it.spelling, entry));
}

void export_only(Exports& exports, It it) {
  exports.inheritance = Inheritance::none;
  for (Text name : split(it.value(), ','))
    export_to(exports, {it.line, it.options, it.spelling, {name}});
}

void set_link(It it) {
  const auto* found = std::find(link_names.begin(), link_names.end(), it.value());
  if (found == link_names.end())
    fail(ErrorClass::argument, "--link takes shm, emu, pms, tcp or ofi, not '{}'", it.value());
  it.options.link = static_cast<LinkKind>(found - link_names.begin());
}

void set_reorder(It it) {
  if (!is_one_of(it.value(), "auto always never"))
    fail(ErrorClass::argument, "--reorder takes auto, always or never, not '{}'", it.value());
  it.line.job_variables.push_back("PMS_REORDER=" + it.value());
}

// The emulator reads its limits from the ranks' environment, as whole numbers of thousandths.
void throttle(It it, const char* unit, const char* variable) {
  const double value = parse_number<double>(it.value()).value_or(0);
  if (!(value >= 0.001 && value <= 1e6)) {
    fail(ErrorClass::argument, "{} takes 0.001 to 1000000 {}, not '{}'", it.spelling, unit,
         it.value());
  }
  it.line.job_variables.push_back(formatted("{}={:.0f}", variable, 1000 * value));
  it.options.is_throttled = true;
}

// Hydra's own names for the hosts bring its way of using them.
void note_dialect(It it) {
  if (it.spelling == "-f" || it.spelling.ends_with("-hosts") || it.spelling.ends_with("-ppn"))
    it.options.distribution.wraps_around = true;
}

void add_hosts(It it) {
  std::string& list = it.line.section.hosts.list;
  if (it.value().empty()) fail(ErrorClass::argument, "{} names no host", it.spelling);
  list += (list.empty() ? "" : ",") + it.value();
  note_dialect(it);
}

void set_hostfile(It it) {
  std::string& file = it.line.section.hosts.file;
  if (it.value().empty() || (!file.empty() && file != it.value()))
    fail(ErrorClass::argument, "{} takes one file for a program", it.spelling);
  file = it.value();
  note_dialect(it);
}

// Under Hydra, -machine takes a list of hosts.
void set_machine_file(It it) {
  if (it.spelling == "-machine" && !std::filesystem::exists(it.value())) {
    fail(ErrorClass::argument, "-machine: there is no file {}; -H takes a list of hosts",
         it.value());
  }
  it.options.machine_file = it.value();
}

void set_agent(It it) {
  Words words = words_in(it.value());
  for (std::string& word : words) word = std::filesystem::path(word).filename();
  const auto daemon =
      std::ranges::find_if(words, [](Text word) { return is_one_of(word, "orted prted"); });
  if (daemon == words.end()) {
    // Open MPI takes a list to choose from, as in "ssh : rsh".
    it.options.agent.words = it.value().substr(0, it.value().find(" :"));
  } else if (daemon == words.begin()) {
    it.line.notice(formatted("{} {} is ignored: pmsrun is its own daemon", it.spelling, *daemon));
  } else {
    fail(ErrorClass::argument,
         "{} cannot start {}; --agent takes what stands in for ssh, and --exec-agent what "
         "starts a rank",
         it.spelling, *daemon);
  }
}

void add_collected(It it) {
  if (!stays_inside(std::filesystem::path(it.value()) / "file") || it.value().empty()) {
    fail(ErrorClass::argument, "--collect takes files inside the working folder, not '{}'",
         it.value());
  }
  it.options.collect.push_back(it.value());
}

void set_part(It it) {
  const std::size_t at = it.value().find('@');
  it.options.part = Mesh::parse(it.value().substr(0, at));
  if (at != std::string::npos)
    it.options.part_number = parse_count("the @ of --part", it.value().substr(at + 1), 0);
}

void add_preloaded(It it) {
  if (!it.options.preload) it.options.preload.emplace();
  if (it.spelling.ends_with("files")) {
    for (Text file : split(it.value(), ',')) it.options.preload->push_back(file);
  }
}

constexpr auto questions = std::to_array<OwnOption>({
    {"-h,--help", "", repeated, "Print this help message and exit",
     [](It it) { it.line.wants_help = true; }},
    {"-V,--version", "", repeated, "Display program version information and exit",
     [](It it) { it.line.wants_version = true; }},
});

constexpr auto program_options = std::to_array<OwnOption>({
    {"-n,-c,--np", "N", program,
     "Number of ranks (default: the size of the mesh or grid, else one a slot or core)", set_ranks},
    {"-x", "NAME[=VALUE]", program, "Set or pass on an environment variable",
     [](It it) { export_to(it.line.section.exports, it); }},
    {"--wdir,--wd", "FOLDER", program, "Where the ranks work, and where --stage puts files",
     [](It it) { it.line.section.program.folder = it.value(); }},
    {"-H,--host,--hosts", "A,B:SLOTS", program, "The hosts", add_hosts},
    {"-f,--hostfile,--machinefile", "FILE", program, "The hosts, as Open MPI or MPICH list them",
     set_hostfile},
    {"--env", "NAME VALUE", program, "", [](It it) { export_to(it.line.section.exports, it); }},
    {"--envlist", "NAMES", program, "", [](It it) { export_only(it.line.section.exports, it); }},
    {"--envall", "", program, "",
     [](It it) { it.line.section.exports.inheritance = Inheritance::all; }},
    {"--envnone", "", program, "",
     [](It it) { it.line.section.exports.inheritance = Inheritance::none; }},
    {"--unset-env", "NAME", program, "", [](It it) { it.line.section.exports.unset(it.value()); }},
    {"--prepend-env", "NAME VALUE", program, "",
     [](It it) { it.line.section.exports.extend(it.value(), it.values[1], true); }},
    {"--append-env", "NAME VALUE", program, "",
     [](It it) { it.line.section.exports.extend(it.value(), it.values[1], false); }},
});

constexpr auto job_options = std::to_array<OwnOption>({
    {"--mesh", "XxYxZ", job, "Shape of the torus (default: 2x4x4 for 32, else close to a cube)",
     [](It it) { it.options.mesh = Mesh::parse(it.value()); }},
    {"--link", "shm|emu|pms|tcp|ofi", job,
     "Shared memory, a model of the PMS cards, their driver, sockets, or libfabric", set_link},
    {"--grid", "AxBx...", job,
     "Place ranks for a program that numbers its own grid, last axis fastest",
     [](It it) { it.options.grid = Grid::torus(parse_extents(it.value())); }},
    {"--reorder", "auto|always|never", job,
     "Whether MPI_Cart_create may renumber ranks (default: where that saves hops)", set_reorder},
    {"--strict", "", job, "Make sends synchronous, and check that collectives agree",
     [](It it) { it.options.strict = true; }},
    {"--report", "FILE.html|FILE.json", repeated,
     "Write the job's traffic and time in MPI, and advise a --grid",
     [](It it) { it.options.reports.emplace_back(it.value()); }},
    {"--choose", "NAME=VALUE", repeated, "Override an algorithm or a limit, as PMS_CHOICES does",
     [](It it) { it.line.choices.push_back(it.value()); }},
    {"--show-choices", "", job, "Print the job's algorithms and limits, and do not run it",
     [](It it) { it.options.show_choices = true; }},
    {"--bandwidth", "MB/s", job, "Of each cable of the emu link",
     [](It it) { throttle(it, "MB/s", "PMS_EMU_KILOBYTES_PER_SECOND"); }},
    {"--latency", "microseconds", job, "Of each packet on the emu link",
     [](It it) { throttle(it, "microseconds", "PMS_EMU_NANOSECONDS"); }},
    {"--genv", "NAME VALUE", repeated, "Set an environment variable for all programs",
     [](It it) { export_to(it.line.common_exports, it); }},
    {"--app,--configfile", "FILE", repeated, "The programs, each on a line with its options",
     [](It it) { it.line.program_files.push_back(it.value()); }},
    {"-q,--quiet", "", job, "Give no notice of options that have no effect",
     [](It it) { it.options.quiet = true; }},
    {"--genvlist", "NAMES", job, "", [](It it) { export_only(it.line.common_exports, it); }},
    {"--genvall", "", job, "",
     [](It it) { it.line.common_exports.inheritance = Inheritance::all; }},
    {"--genvnone", "", job, "",
     [](It it) { it.line.common_exports.inheritance = Inheritance::none; }},
    {"--exec-agent", "COMMAND", job, "",
     [](It it) { it.options.exec_agent = words_in(it.value()); }},
    {"--do-not-launch", "", job, "", [](It it) { it.options.launches = false; }},
    {"--report-pid", "WHERE", job, "", [](It it) { it.options.report_pid = it.value(); }},
    {"--mca,--gmca,--omca,--gomca,--prtemca,--pmixmca,--gpmixmca", "NAME VALUE", repeated, "",
     [](It it) { it.line.parameters.push_back({it.value(), it.values[1]}); }},
    {"--tune,--am", "FILES", repeated, "",
     [](It it) {
       for (Text file : split(it.value(), ',')) it.line.parameter_files.push_back(file);
     }},
    {"--display", "LIST", repeated, "", take_display},
    {"--runtime-options,--rtos", "LIST", repeated, "", take_runtime_options},
});

constexpr auto placement_options = std::to_array<OwnOption>({
    {"--show-map,--display-map", "", job, "Print where each rank runs",
     [](It it) { it.options.show_map = true; }},
    {"--report-bindings", "", job, "The same, to standard error",
     [](It it) { it.options.report_bindings = true; }},
    {"-N,--npernode,--ppn", "N", job, "Ranks on each host",
     [](It it) {
       it.options.distribution.per_host = count(it);
       it.line.mark_given("map-by");
       note_dialect(it);
     }},
    {"--map-by", "node|socket|ppr:N:node|...", job,
     "What the ranks are dealt out to; :PE=N gives each N cores", take_map_by},
    {"--bind-to", "none|core|socket|...", job,
     "What each rank is held to (default: an equal run of cores)", take_bind_to},
    {"--cpu-set,--cpu-list", "LIST", job, "The cores to use on each host, as in 0-3,8",
     [](It it) { it.options.policy.cpu_set = it.value(); }},
    {"--rankfile,--rf", "FILE", job, "Each rank's host and cores, as Open MPI lists them",
     [](It it) {
       it.options.distribution.rankfile = it.value();
       it.line.mark_given("map-by");
     }},
    {"--rank-by", "LEVEL", job, "", take_rank_by},
    {"--cpus-per-proc,--cpus-per-rank", "N", job, "",
     [](It it) { it.options.policy.cpus_per_rank = count(it); }},
    {"--use-hwthread-cpus", "", job, "", [](It it) { it.options.policy.cpu = Level::hwthread; }},
    {"--nolocal,--skip-launch-node", "", job, "",
     [](It it) { it.options.distribution.avoids_this_host = true; }},
    {"--oversubscribe", "", job, "", [](It it) { it.line.mark_given("nooversubscribe"); }},
    {"--nooversubscribe", "", job, "",
     [](It it) { it.options.distribution.keeps_to_slots = true; }},
    {"--display-allocation", "", job, "", [](It it) { it.options.show_hosts = true; }},
});

constexpr auto cluster_options = std::to_array<OwnOption>({
    {"--machine", "FILE.toml", job, "Hosts and their cables, as pms-machine writes them",
     set_machine_file},
    {"--exclude", "A,B", repeated, "Leave these hosts out",
     [](It it) {
       for (Text name : split(it.value(), ',')) {
         if (!name.empty()) it.options.excluded_hosts.push_back(name);
       }
     }},
    {"--outage-timeout", "SECONDS", job,
     "How long to wait while no path joins the hosts (default: 120)",
     [](It it) { it.options.outage_seconds = parse_count(it.spelling, it.value(), 0); }},
    {"--encrypt", "", job, "Encrypt and authenticate the data between hosts",
     [](It it) { it.options.encrypts = true; }},
    {"--agent,--launch-agent", "COMMAND", job,
     "What starts a command on another host (default: ssh, or srun under Slurm)", set_agent},
    {"--prefix", "FOLDER", job, "Where PMS-MPI is on the other hosts (default: as here)",
     [](It it) { it.options.agent.prefix = it.value(); }},
    {"--stage", "FILE", repeated, "Copy the program and this file or folder to each host",
     [](It it) { it.options.stage.push_back(it.value()); }},
    {"--collect", "GLOB", repeated, "Bring these files back from each host", add_collected},
    {"--collect-into", "FOLDER", job, "Gets a folder for each host (default: results)",
     [](It it) { it.options.collect_into = it.value(); }},
    {"--part", "XxYxZ[@K]", job,
     "Use only the first block of this shape of the machine, or block K", set_part},
    {"--copies", "N", job, "Run independent jobs side by side, each with its PMS_COPY",
     [](It it) { it.options.copies = count(it); }},
    {"--copy", "K", job, "",
     [](It it) {
       it.options.copy = count(it, 0);
       it.options.is_a_copy = true;
     }},
    {"--default-hostfile", "FILE", job, "",
     [](It it) { it.options.default_hostfile = it.value() == "none" ? "" : it.value(); }},
    {"--agent-arguments", "WORDS", repeated, "",
     [](It it) { it.options.agent.arguments += " " + it.value(); }},
    {"--no-agent", "", job, "", [](It it) { it.options.agent.stays_here = true; }},
    {"--no-batch-system", "", job, "", [](It it) { it.options.uses_batch_system = false; }},
    {"--preload-binary,-s", "", job, "", add_preloaded},
    {"--preload-files", "FILES", repeated, "", add_preloaded},
});

std::string without_dashes(Text spelling) {
  return spelling.substr(spelling.find_first_not_of('-'));
}

}  // namespace

std::string OwnOption::name() const { return without_dashes(split(names, ',').front()); }

std::span<const OptionGroup> own_options() {
  static const auto groups = std::to_array<OptionGroup>({
      {"\nOptions:\n", questions},
      {"", supervision_options()},
      {"", job_options},
      {"\n\nFor each program:\n", program_options},
      {"\n\nPlacement:\n", placement_options},
      {"\n\nSeveral hosts:\n", cluster_options},
  });
  return groups;
}

const OwnOption* find_own_option(Text name) {
  for (const OptionGroup& group : own_options()) {
    for (const OwnOption& option : group.options) {
      if (std::ranges::count(split(option.names, ','), name, without_dashes) != 0) return &option;
    }
  }
  return nullptr;
}

}  // namespace pms
