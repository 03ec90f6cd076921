#include "pmsrun/options.hpp"

#include <charconv>

#include "base/error.hpp"
#include "cluster/parcel.hpp"
#include "cluster/text_file.hpp"
#include "pmsrun/parser.hpp"

namespace pms {
namespace {

int parse_count(const char* option, Text text, int least = 1) {
  int count = -1;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), count);
  if (parsed.ptr != text.data() + text.size() || count < least || count > most_slots) {
    fail(ErrorClass::argument, "{} takes a number from {} to {}, not '{}'", option, least,
         most_slots, text);
  }
  return count;
}

LinkKind parse_link(Text name) {
  const auto* found = std::find(link_names.begin(), link_names.end(), name);
  if (found != link_names.end()) return static_cast<LinkKind>(found - link_names.begin());
  fail(ErrorClass::argument, "--link takes shm, emu, pms or tcp, not '{}'", name);
}

void require_level(const char* option, Text level) {
  const Words levels{"slot",   "hwthread", "core", "l1cache", "l2cache", "l3cache",
                     "socket", "package",  "numa", "board",   "node"};
  if (std::ranges::count(levels, level) == 0)
    fail(ErrorClass::argument, "{} does not know '{}'", option, level);
}

// As in "node", "ppr:4:node" and "socket:PE=2". Within a host, the mesh decides.
void parse_mapping(Options& options, Text text) {
  const Words parts = CLI::detail::split(lowercase(text), ':');
  if (parts.front() == "ppr" && parts.size() >= 3) {
    require_level("--map-by", parts[2]);
    if (parts[2] != "node")
      fail(ErrorClass::argument, "--map-by ppr counts ranks for a node, not for a {}", parts[2]);
    options.per_host = parse_count("--map-by ppr", parts[1]);
  } else if (!parts.front().empty()) {
    require_level("--map-by", parts.front());
    options.round_robin = parts.front() == "node";
  }
  for (Text part : parts) {
    if (part.starts_with("pe=")) options.threads = parse_count("--map-by PE", part.substr(3));
  }
}

void add_export(Program& program, Text entry) {
  if (entry.empty() || entry.starts_with('='))
    fail(ErrorClass::argument, "-x takes NAME or NAME=VALUE, not '{}'", entry);
  if (entry.find('=') != std::string::npos) return program.exports.push_back(entry);
  if (const char* value = std::getenv(entry.c_str()))
    return program.exports.push_back(entry + "=" + value);
  std::fprintf(stderr, "pmsrun: -x %s: there is no such variable to pass on\n", entry.c_str());
}

class UsageLine : public CLI::Formatter {
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return "Usage: pmsrun [OPTIONS] PROGRAM [ARGUMENTS] [: -n N PROGRAM [ARGUMENTS] ...]\n";
  }
};

void add_program_options(Parser& parser, Program& program) {
  parser.add("-n,--np,-c", "N",
             "Number of ranks (default: the size of the mesh or grid, else one a slot or core)",
             [&](Text text) { program.ranks = parse_count("-n", text); });
  parser.add("-x", "NAME[=VALUE]", "Set or pass on an environment variable",
             [&](Text text) { add_export(program, text); });
  parser.add("--wdir,--wd", "FOLDER", "Where the ranks work",
             [&](Text text) { program.folder = text; });
  parser.add_pair("--genv,--env", [&](const Words& words) {
    for (std::size_t i = 0; i + 1 < words.size(); i += 2)
      add_export(program, words[i] + "=" + words[i + 1]);
  });
}

void add_job_options(Parser& parser, Options& options) {
  parser.add("--mesh", "XxYxZ", "Shape of the torus (default: 2x4x4 for 32, else close to a cube)",
             [&](Text text) { options.mesh = Mesh::parse(text); });
  parser.add("--link", "shm|emu|pms|tcp",
             "Shared memory, a model of the PMS cards, their driver, or sockets",
             [&](Text text) { options.link = parse_link(text); });
  parser.add("--grid", "AxBx...",
             "Place ranks for a program that numbers its own grid, last axis fastest",
             [&](Text text) { options.grid = Grid::torus(parse_extents(text)); });
  parser.add_flag("--show-map,--display-map,--report-bindings", options.show_map,
                  "Print where each rank runs");
  parser.add("--bind-to", "none|core|...", "With none, ranks may run on any core", [&](Text text) {
    const std::string level = lowercase(text.substr(0, text.find(':')));
    options.bind = level != "none";
    if (options.bind) require_level("--bind-to", level);
  });
  parser.add_flag("--strict", options.strict,
                  "Make sends synchronous, and check that collectives agree");
  parser.add("--report", "FILE.html|FILE.json",
             "Write the job's traffic and time in MPI, and advise a --grid",
             [&](Text text) { options.reports.emplace_back(text); });
}

// The emulator reads its limits from the ranks' environment, as whole numbers of thousandths.
void add_throttle_options(Parser& parser, Options& options, Program& program) {
  const auto add = [&](const char* name, const char* unit, const char* help, const char* variable) {
    parser.add(name, unit, help, [&, name, unit, variable](Text text) {
      double value = 0;
      const char* end = text.data() + text.size();
      if (std::from_chars(text.data(), end, value).ptr != end ||
          !(value >= 0.001 && value <= 1e6)) {
        fail(ErrorClass::argument, "{} takes 0.001 to 1000000 {}, not '{}'", name, unit, text);
      }
      add_export(program, fmt::format("{}={:.0f}", variable, 1000 * value));
      options.is_throttled = true;
    });
  };
  add("--bandwidth", "MB/s", "Of each cable of the emu link", "PMS_EMU_KILOBYTES_PER_SECOND");
  add("--latency", "microseconds", "Of each packet on the emu link", "PMS_EMU_NANOSECONDS");
}

void add_cluster_options(Parser& parser, Options& options) {
  parser.begin_group("Several hosts");
  parser.add("-H,--host,--hosts", "A,B:SLOTS", "The hosts", [&](Text text) {
    options.host_list += (options.host_list.empty() ? "" : ",") + text;
  });
  parser.add("--hostfile,--machinefile,-f", "FILE", "The hosts, as Open MPI or MPICH list them",
             [&](Text text) { options.hostfile = text; });
  parser.add("--machine", "FILE.toml", "Hosts and their cables, as pms-machine writes them",
             [&](Text text) { options.machine_file = text; });
  parser.add("--npernode,-N,--ppn", "N", "Ranks on each host",
             [&](Text text) { options.per_host = parse_count("-npernode", text); });
  parser.add("--map-by", "slot|node|ppr:N:node",
             "With node, ranks go round the hosts; :PE=N gives each N cores",
             [&](Text text) { parse_mapping(options, text); });
  parser.add("--agent,--launch-agent", "COMMAND",
             "What starts a command on another host (default: ssh)",
             [&](Text text) { options.agent.words = text; });
  parser.add("--prefix", "FOLDER", "Where PMS-MPI is on the other hosts (default: as here)",
             [&](Text text) { options.agent.prefix = text; });
  parser.add("--stage", "FILE", "Copy the program and this file or folder to each host",
             [&](Text text) { options.stage.push_back(text); });
  parser.add("--collect", "GLOB", "Bring these files back from each host", [&](Text text) {
    if (!stays_inside(std::filesystem::path(text) / "file") || text.empty()) {
      fail(ErrorClass::argument, "--collect takes files inside the working folder, not '{}'", text);
    }
    options.collect.push_back(text);
  });
  parser.add("--collect-into", "FOLDER", "Gets a folder for each host (default: results)",
             [&](Text text) { options.collect_into = text; });
  parser.add("--part", "XxYxZ[@K]",
             "Use only the first block of this shape of the machine, or block K", [&](Text text) {
               const std::size_t at = text.find('@');
               options.part = Mesh::parse(text.substr(0, at));
               if (at != std::string::npos)
                 options.part_number = parse_count("the @ of --part", text.substr(at + 1), 0);
             });
  parser.add("--copies", "N", "Run independent jobs side by side, each with its PMS_COPY",
             [&](Text text) { options.copies = parse_count("--copies", text); });
  parser.begin_group("");
  parser.add("--copy", "", "", [&](Text text) {
    options.copy = parse_count("--copy", text, 0);
    options.is_a_copy = true;
  });
}

// Returns those that tune another MPI, and so deserve a notice.
std::vector<CLI::Option*> add_ignored_options(Parser& parser) {
  parser.add_flag("--oversubscribe,--allow-run-as-root,--use-hwthread-cpus,--quiet,-q")->group("");
  return {parser.add_pair("--mca,--gmca,--omca,--prtemca,--pmixmca", [](const Words&) {}),
          parser.add("--rank-by,--tune,--am,--iface,--launcher", "", "", [](Text) {})};
}

void reconcile(Options& options) {
  for (const Program& program : options.programs) {
    if (program.command.empty() && (!options.show_map || options.programs.size() > 1)) {
      fail(ErrorClass::argument, "name a program to run, as in: pmsrun -n 32 ./app");
    }
    if (program.ranks == 0 && options.programs.size() > 1)
      fail(ErrorClass::argument, "among several programs, '{}' needs its own -n",
           program.command.front());
    if (program.ranks != 0) options.ranks = options.ranks.value_or(0) + program.ranks;
  }
  if (options.is_throttled && options.link != LinkKind::emu) {
    fail(ErrorClass::argument, "--bandwidth and --latency need --link emu");
  }
  if (options.mesh) {
    const int nodes = options.mesh->size();
    if (const int ranks = options.ranks.value_or(nodes); ranks != nodes) {
      fail(ErrorClass::argument, "--mesh {} has {} nodes, but -n is {}; use --mesh {} or -n {}",
           options.mesh->shape(), nodes, ranks, Mesh::for_nodes(ranks).shape(), nodes);
    }
    options.ranks = nodes;
  }
  if (options.grid) {
    const int points = options.grid->size();
    if (const int ranks = options.ranks.value_or(points); ranks != points) {
      fail(ErrorClass::argument, "--grid {} has {} points, but the job has {} ranks; try --grid {}",
           format_extents(options.grid->extents), points, ranks,
           format_extents(balanced_factors(ranks, options.grid->axes())));
    }
    options.ranks = points;
  }
  if (std::ranges::count(Words{options.hostfile, options.host_list, options.machine_file}, "") <
      2) {
    fail(ErrorClass::argument, "give the hosts once: by -H, --hostfile or --machine");
  }
}

}  // namespace

std::optional<Options> parse_options(const Words& arguments) {
  Options options;
  Program program;
  Parser parser;
  parser.formatter(std::make_shared<UsageLine>());
  parser.footer("Example: pmsrun -n 32 --grid 2x2x2x4 ./su3_ora input");
  parser.set_version_flag("--version,-V", "pmsrun (PMS-MPI) " PMS_VERSION);
  add_program_options(parser, program);
  add_job_options(parser, options);
  add_supervision_options(parser, options.supervision);
  add_throttle_options(parser, options, program);
  add_cluster_options(parser, options);
  const std::vector<CLI::Option*> ignored = add_ignored_options(parser);
  try {
    auto colon = std::ranges::find(arguments, ":");
    program.command = parser.parse_front({arguments.begin(), colon});
    options.programs.push_back(program);
    while (colon != arguments.end()) {
      // The first program's variables are for all.
      Program next{.exports = program.exports};
      Parser own;
      add_program_options(own, next);
      const auto first = colon + 1;
      colon = std::find(first, arguments.end(), ":");
      next.command = own.parse_front({first, colon});
      options.programs.push_back(next);
    }
  } catch (const CLI::Success& request) {
    parser.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    fail(ErrorClass::argument, "{}; see pmsrun --help", error.what());
  }
  if (!options.is_a_copy && std::ranges::any_of(ignored, [](const CLI::Option* option) {
        return option->count() != 0;
      })) {
    std::fputs("pmsrun: --mca and similar options tune other MPI libraries, and are ignored\n",
               stderr);
  }
  settle(options.supervision);
  reconcile(options);
  return options;
}

}  // namespace pms
