#include "mssm/run_file.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "lattice/failure.hpp"

namespace mssm {
namespace {

constexpr int version = 1;
constexpr int many = 1'000'000'000;
constexpr double strongest = 1e6;
constexpr std::size_t longest_file = 1 << 20;

// A table whose keys are known in advance, so that a misspelt one is named before it is missed.
class Section {
 public:
  Section(const toml::table& table, std::string name, const std::vector<std::string>& keys,
          const std::string& path, Settings& settings)
      : table_(table), name_(std::move(name)), path_(path), settings_(settings) {
    for (const auto& [key, value] : table) {
      if (std::ranges::count(keys, key.str()) != 0) continue;
      refuse(key.source(),
             fmt::format("unknown key '{}'{}; the keys are {}", printable(std::string(key.str())),
                         place(), fmt::join(keys, ", ")));
    }
  }

  bool has(const std::string& key) const { return table_.contains(key); }

  Section section(const std::string& key, const std::vector<std::string>& keys) const {
    if (!node(key).is_table()) refuse(key, "must be a table, as in [" + key + "]");
    return {*node(key).as_table(), key, keys, path_, settings_};
  }

  template <class Number>
  Number number(const std::string& key, Number least, Number most,
                std::optional<Number> fallback = std::nullopt) const {
    if (fallback && !has(key)) return *fallback;
    const bool is_whole = std::is_integral_v<Number>;
    const toml::node& given = node(key);
    const std::optional<Number> value = given.value<Number>();
    if (!(is_whole ? given.is_integer() : given.is_number()) ||
        !(value >= least && value <= most)) {
      refuse(key, fmt::format("must be a {} number from {} to {}", is_whole ? "whole" : "finite",
                              least, most));
    }
    return *value;
  }

  // Also notes it among the settings.
  double coupling(const std::string& key, double least = -strongest) const {
    const double value = number(key, least, strongest);
    settings_[name_ + "." + key] = fmt::to_string(value);
    return value;
  }

  std::string text(const std::string& key) const {
    if (!node(key).is_string()) refuse(key, "must be a string in quotes");
    return node(key).as_string()->get();
  }

  Coordinates extents(const std::string& key, void (*check)(const Coordinates&) = nullptr) const {
    const std::string given = text(key);
    try {
      const Coordinates extents = parse_extents(key, given);
      if (check != nullptr) check(extents);
      return extents;
    } catch (const Failure& failure) {
      refuse(node(key).source(), failure.what());
    }
  }

  [[noreturn]] void refuse(const std::string& key, const std::string& cause) const {
    refuse(node(key).source(), fmt::format("{}{} {}", key, place(), cause));
  }

 private:
  const toml::node& node(const std::string& key) const {
    if (!has(key)) refuse(table_.source(), fmt::format("the key '{}' is missing{}", key, place()));
    return *table_.get(key);
  }
  std::string place() const { return name_.empty() ? "" : " in [" + name_ + "]"; }
  [[noreturn]] void refuse(const toml::source_region& where, const std::string& cause) const {
    fail("{}, line {}: {}", path_, std::max<int>(1, where.begin.line), cause);
  }

  const toml::table& table_;
  std::string name_;
  const std::string& path_;
  Settings& settings_;
};

std::string contents_of(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(longest_file, '\0');
  file.read(text.data(), longest_file);
  if (file.good()) fail("{} is too long for a run file", path);
  if (!file.eof()) fail("cannot read {}: {}", path, std::strerror(errno));
  text.resize(file.gcount());
  if (text.find('\0') != std::string::npos) fail("{} is not UTF-8 text; save it as such", path);
  return text;
}

// A coefficient is needed if its term is there, and may stay in the file if it is not.
void read_potential(const Section& top, Couplings& c) {
  const auto on = [&](Scalar s) { return c.scalar[s].has_value(); };
  if (std::ranges::none_of(scalars, on) && !top.has("potential")) return;
  const Section potential =
      top.section("potential", {"g2", "gs2", "yt", "yb", "mu", "at", "ab", "b"});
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

Couplings read_couplings(const Section& top) {
  Couplings c;
  if (top.has("su3")) c.beta3 = top.section("su3", {"beta"}).coupling("beta", 0);
  if (top.has("su2")) c.beta2 = top.section("su2", {"beta"}).coupling("beta", 0);
  for (const Scalar s : scalars) {
    if (!top.has(species[s].name)) continue;
    const Section scalar = top.section(species[s].name, {"hopping", "mass2"});
    c.scalar[s] = {scalar.coupling("hopping", 1 / strongest), scalar.coupling("mass2")};
  }
  read_potential(top, c);
  return c;
}

Run read_run(const toml::table& table, const std::string& path) {
  Run run;
  if (const auto stated = table["version"].value_or<std::int64_t>(version); stated != version) {
    fail("{} is a run file of version {}, and this program reads version {}", path, stated,
         version);
  }
  const Section top(table, "",
                    {"version",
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
                     "potential"},
                    path, run.settings);
  top.number<int>("version", version, version, version);
  run.extents = top.extents("lattice", check_lattice);
  if (top.has("grid")) run.grid = top.extents("grid");
  run.seed = top.number<std::int64_t>("seed", 0, INT64_MAX, 1);
  run.streams = top.number<int>("streams", 1, UINT16_MAX, 1);
  const std::string start = top.has("start") ? top.text("start") : "cold";
  if (start != "cold" && start != "hot") top.refuse("start", R"(must be "cold" or "hot")");
  run.hot_start = start == "hot";

  Schedule& schedule = run.schedule;
  schedule.sweeps = top.number("sweeps", 0, many);
  if (top.has("thermalise")) schedule.thermalise = top.number("thermalise", 0, many);
  if (top.has("checkpoint")) schedule.checkpoint = top.text("checkpoint");
  schedule.checkpoint_every =
      top.number<int>("checkpoint_every", 1, many, schedule.checkpoint_every);

  Parameters& parameters = run.parameters;
  parameters.overrelax = top.number<int>("overrelax", 0, 1000, parameters.overrelax);
  parameters.runaway = top.number<double>("runaway", 1, strongest, parameters.runaway);
  parameters.couplings = read_couplings(top);
  if (parameters.couplings.reals_per_site() == 0) {
    fail("{} switches no field on; add a table such as [su2] or [Hu]", path);
  }
  run.settings.insert({{"program", "pms-mssm"},
                       {"seed", fmt::to_string(run.seed)},
                       {"overrelax", fmt::to_string(parameters.overrelax)}});
  return run;
}

}  // namespace

Run read_run_file(const std::string& path) {
  const std::string text = from_first(MPI_COMM_WORLD, [&] { return contents_of(path); });
  try {
    return read_run(toml::parse(text), path);
  } catch (const toml::parse_error& error) {
    fail("{}, line {}: {}", path, error.source().begin.line, error.description());
  }
}

}  // namespace mssm
