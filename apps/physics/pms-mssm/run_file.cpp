#include "mssm/run_file.hpp"

#include <algorithm>

#include "files/error.hpp"
#include "files/text.hpp"
#include "lattice/failure.hpp"
#include "toml/document.hpp"

namespace mssm {
namespace {

using files::Section;

constexpr int many = 1'000'000'000;
constexpr double strongest = 1e6;

// A table of couplings, each of which is noted among the run's settings.
class CouplingTable {
 public:
  CouplingTable(const Section& top, const std::string& name, const std::vector<std::string>& keys,
                Settings& settings)
      : section_(top.section(name, keys)), name_(name), settings_(settings) {}

  bool has(const std::string& key) const { return section_.has(key); }

  double coupling(const std::string& key, double least = -strongest) const {
    const double value = section_.number(key, least, strongest);
    settings_[name_ + "." + key] = fmt::to_string(value);
    return value;
  }

 private:
  Section section_;
  std::string name_;
  Settings& settings_;
};

Coordinates read_extents(const Section& top, const std::string& key,
                         void (*check)(const Coordinates&) = nullptr) try {
  const Coordinates extents = parse_extents(key, top.text(key));
  if (check != nullptr) check(extents);
  return extents;
} catch (const Failure& failure) {
  files::refuse(top[key], failure.what());
}

int read_count(const Section& top, const std::string& key, int least, int most) {
  return static_cast<int>(top.whole_number(key, least, most));
}

// A coefficient is needed if its term is there, and may stay in the file if it is not.
void read_potential(const Section& top, Couplings& c, Settings& settings) {
  const auto on = [&](Scalar s) { return c.scalar[s].has_value(); };
  if (std::ranges::none_of(scalars, on) && !top.has("potential")) return;
  const CouplingTable potential(top, "potential", {"g2", "gs2", "yt", "yb", "mu", "at", "ab", "b"},
                                settings);
  const auto read = [&](const char* key, bool is_needed, double least = -strongest) {
    return is_needed || potential.has(key) ? potential.coupling(key, least) : 0.0;
  };
  const int tops = on(q) + on(u) + on(hu), bottoms = on(q) + on(d) + on(hd);
  c.g2 = read("g2", on(hu) || on(hd) || on(q), 0);
  c.gs2 = read("gs2", on(q) || on(u) || on(d), 0);
  c.yt = read("yt", tops >= 2);
  c.yb = read("yb", bottoms >= 2);
  c.mu = read("mu", on(hu) || on(hd));
  c.at = read("at", tops == 3);
  c.ab = read("ab", bottoms == 3);
  c.b = read("b", on(hu) && on(hd));
}

Couplings read_couplings(const Section& top, Settings& settings) {
  Couplings c;
  if (top.has("su3")) c.beta3 = CouplingTable(top, "su3", {"beta"}, settings).coupling("beta", 0);
  if (top.has("su2")) c.beta2 = CouplingTable(top, "su2", {"beta"}, settings).coupling("beta", 0);
  for (const Scalar s : scalars) {
    if (!top.has(species[s].name)) continue;
    const CouplingTable scalar(top, species[s].name, {"hopping", "mass2"}, settings);
    c.scalar[s] = {scalar.coupling("hopping", 1 / strongest), scalar.coupling("mass2")};
  }
  read_potential(top, c, settings);
  return c;
}

Schedule read_schedule(const Section& top) {
  Schedule schedule;
  schedule.sweeps = read_count(top, "sweeps", 0, many);
  if (top.has("thermalise")) schedule.thermalise = read_count(top, "thermalise", 0, many);
  if (top.has("checkpoint")) schedule.checkpoint = top.text("checkpoint");
  if (top.has("checkpoint_every")) {
    schedule.checkpoint_every = read_count(top, "checkpoint_every", 1, many);
  }
  return schedule;
}

Run read_run(const toml::table& table, const std::string& path) {
  const Section top(table, {"version",
                            "lattice",
                            "sweeps",
                            "thermalise",
                            "overrelax",
                            "seed",
                            "start",
                            "streams",
                            "grid",
                            "checkpoint",
                            "checkpoint_every",
                            "runaway",
                            "su3",
                            "su2",
                            "Hu",
                            "Hd",
                            "Q",
                            "U",
                            "D",
                            "potential"});
  Run run;
  run.extents = read_extents(top, "lattice", check_lattice);
  if (top.has("grid")) run.grid = read_extents(top, "grid");
  if (top.has("seed")) run.seed = top.whole_number("seed", 0, INT64_MAX);
  if (top.has("streams")) run.streams = read_count(top, "streams", 1, UINT16_MAX);
  const std::string start = top.has("start") ? top.text("start") : "cold";
  if (start != "cold" && start != "hot") top.refuse("start", R"(must be "cold" or "hot")");
  run.hot_start = start == "hot";
  run.schedule = read_schedule(top);
  run.mentions_checkpoint = top.has("checkpoint") || top.has("checkpoint_every");

  Parameters& parameters = run.parameters;
  if (top.has("overrelax")) parameters.overrelax = read_count(top, "overrelax", 0, 1000);
  if (top.has("runaway")) parameters.runaway = top.number("runaway", 1, strongest);
  parameters.couplings = read_couplings(top, run.description.settings);
  if (parameters.couplings.reals_per_site() == 0) {
    fail("{} switches no field on; add a table such as [su2] or [Hu]", path);
  }
  run.description.settings.insert({{"program", "pms-mssm"},
                                   {"seed", fmt::to_string(run.seed)},
                                   {"overrelax", fmt::to_string(parameters.overrelax)}});
  return run;
}

Run parse_run(const std::string& text, const std::string& path) try {
  Run run = read_run(files::parse_toml(text, path, files::Format::run), path);
  run.description.plan = text;
  return run;
} catch (const files::Error& error) {
  throw Failure(error.what());
}

// An earlier release may have stored a run file with code fences, odd spaces, and comments in any
// encoding. No value that a resumed run takes from it has such characters.
std::string plain_ascii(std::string text) {
  std::erase_if(text, [](char letter) {
    return (letter < ' ' || letter > '~') && letter != '\n' && letter != '\t';
  });
  std::ranges::replace(text, '`', '#');
  return text;
}

}  // namespace

Run read_run_file(const std::string& path) {
  return parse_run(from_first(MPI_COMM_WORLD, [&] { return files::read_text(path); }), path);
}

Run run_in_checkpoint(const std::string& path) {
  const std::string text = description_in(path, "pms-mssm").plan;
  if (text.empty())
    fail("{} is of version 1, which does not hold its run file; give that too", path);
  Run run = parse_run(plain_ascii(text), path);
  run.description.plan = text;
  // This job may have other ranks than the one that it continues.
  if (run.grid && volume(*run.grid) * run.streams != size_of(MPI_COMM_WORLD)) run.grid.reset();
  return run;
}

}  // namespace mssm
