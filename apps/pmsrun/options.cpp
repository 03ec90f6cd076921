#include "pmsrun/options.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <fstream>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr int most_ranks = 16384;

int parse_ranks(const std::string& text) {
  int ranks = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), ranks);
  if (parsed.ptr != text.data() + text.size() || ranks < 1 || ranks > most_ranks) {
    fail(ErrorClass::argument, "-n takes a number from 1 to {}, not '{}'", most_ranks, text);
  }
  return ranks;
}

// Cuts the program and its arguments off the end, since they may look like our options. mpirun's
// long options have one dash, and get a second one here.
std::vector<std::string> take_command(const CLI::App& app, std::vector<std::string>& arguments) {
  auto word = arguments.begin();
  for (; word != arguments.end() && word->starts_with('-') && *word != "--"; ++word) {
    const std::string name = word->substr(0, word->find('='));
    if (name.size() > 2 && app.get_option_no_throw("-" + name) != nullptr) word->insert(0, "-");
    const CLI::Option* option = app.get_option_no_throw(*word);
    if (option != nullptr && option->get_items_expected_max() > 0 && word + 1 != arguments.end()) {
      ++word;
    }
  }
  std::vector<std::string> command(word + (word != arguments.end() && *word == "--" ? 1 : 0),
                                   arguments.end());
  arguments.erase(word, arguments.end());
  return command;
}

void reconcile(Options& options) {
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
  if (options.ranks > most_ranks) {
    fail(ErrorClass::argument, "{} ranks are more than the limit, {}", *options.ranks, most_ranks);
  }
  if (options.command.empty() && !options.show_map) {
    fail(ErrorClass::argument, "name a program to run, as in: pmsrun -n 32 ./app");
  }
}

LinkKind parse_link(const std::string& name) {
  const auto* found = std::find(link_names.begin(), link_names.end(), name);
  if (found != link_names.end()) return static_cast<LinkKind>(found - link_names.begin());
  fail(ErrorClass::argument, "--link takes shm, emu or pms, not '{}'", name);
}

// One host has a card for each node only if they are simulated, and then it knows their cabling.
void fit_to_cards(Options& options) {
  std::string shape;
  if (!(std::ifstream("/sys/module/pms_sim/parameters/mesh") >> shape)) {
    fail(ErrorClass::other,
         "--link pms needs a card for each rank, and this host has no simulated cards; run the "
         "program with pms-vm, or use --link emu");
  }
  const Mesh cabled = Mesh::parse(shape);
  if (options.mesh && options.mesh->shape() != cabled.shape()) {
    fail(ErrorClass::argument, "the cards are cabled as {0}, not {1}; use --mesh {0}",
         cabled.shape(), options.mesh->shape());
  }
  if (options.ranks.value_or(cabled.size()) != cabled.size()) {
    fail(ErrorClass::argument, "the cards are cabled as {}; use -n {}", cabled.shape(),
         cabled.size());
  }
  options.mesh = cabled;
}

class UsageLine : public CLI::Formatter {
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return "Usage: pmsrun [OPTIONS] PROGRAM [ARGUMENTS]\n";
  }
};

}  // namespace

std::optional<Options> parse_options(std::vector<std::string> arguments) {
  Options options;
  CLI::App app("Runs an MPI program on a mesh of ranks.");
  app.formatter(std::make_shared<UsageLine>());
  app.footer("Example: pmsrun -n 32 --grid 4x2x2x2 ./su3_ora input");
  app.set_version_flag("--version", "pmsrun (PMS-MPI) " PMS_VERSION);
  const auto add = [&app](const char* names, const char* value, const char* help, auto take) {
    return app.add_option_function<std::string>(names, take, help)->type_name(value)->take_last();
  };
  using Text = const std::string&;
  add("-n,--np", "N", "Number of ranks (default: the size of the mesh or grid, else one a core)",
      [&](Text text) { options.ranks = parse_ranks(text); });
  add("--mesh", "XxYxZ", "Shape of the torus (default: 2x4x4 for 32, else close to a cube)",
      [&](Text text) { options.mesh = Mesh::parse(text); });
  add("--link", "shm|emu|pms", "Shared memory (default), a model of the PMS cards, or their driver",
      [&](Text text) { options.link = parse_link(text); });
  add("--grid", "AxBx...", "Place ranks for a program that numbers its own grid, last axis fastest",
      [&](Text text) { options.grid = Grid::torus(parse_extents(text)); });
  app.add_flag("--show-map", options.show_map, "Print each rank's node and processors");
  app.add_option("-x", options.exports, "Set or pass on an environment variable")
      ->type_name("NAME[=VALUE]")
      ->allow_extra_args(false);

  options.command = take_command(app, arguments);
  std::reverse(arguments.begin(), arguments.end());
  try {
    app.parse(arguments);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    fail(ErrorClass::argument, "{}; see pmsrun --help", error.what());
  }
  if (options.link == LinkKind::pms) fit_to_cards(options);
  reconcile(options);
  return options;
}

}  // namespace pms
