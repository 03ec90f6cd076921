#include "options/exports.hpp"

#include <unistd.h>

#include <algorithm>

#include "base/error.hpp"

namespace pms {
namespace {

std::string name_in(Text entry) { return entry.substr(0, entry.find('=')); }

Words matching(Text pattern) {
  Words entries = own_variables();
  std::erase_if(entries, [&pattern](Text entry) {
    return pattern.ends_with('*') ? !entry.starts_with(pattern.substr(0, pattern.size() - 1))
                                  : name_in(entry) != pattern;
  });
  return entries;
}

// By Slurm, on Slingshot.
bool is_set_for_each_step(Text name) {
  return name.starts_with("SLINGSHOT_") || name.starts_with("FI_CXI_COLL_");
}

// These describe a host or a login, so each host keeps its own.
bool belongs_to_the_login(Text name) {
  return is_one_of(name, "DISPLAY HOME HOSTNAME LOGNAME PWD SHELL TMPDIR USER XAUTHORITY") ||
         name.starts_with("SSH_") || name.starts_with("XDG_") || is_set_for_each_step(name);
}

}  // namespace

Words own_variables() {
  Words entries;
  for (char** entry = environ; *entry != nullptr; ++entry) entries.emplace_back(*entry);
  return entries;
}

// Those of OpenMP, of the MPIs, of libfabric, and of the libraries under its providers.
bool is_for_all_hosts(Text entry) {
  const std::string prefix = entry.substr(0, entry.find('_'));
  return is_one_of(prefix, "OMP OMPI PMS FI CXI CXIP EFA HFI IBV MLX5 OPX PSM2 PSM3 RDMAV UCX") &&
         !is_set_for_each_step(entry);
}

bool Exports::add(Text option, Text entry) {
  if (entry.empty() || entry.starts_with('='))
    fail(ErrorClass::argument, "{} takes NAME or NAME=VALUE, not '{}'", option, entry);
  const Words more = entry.find('=') != std::string::npos ? Words{entry} : matching(entry);
  entries.insert(entries.end(), more.begin(), more.end());
  return !more.empty();
}

void Exports::unset(Text pattern) {
  if (!pattern.ends_with('*')) return entries.push_back(name_in(pattern));
  for (Text entry : matching(pattern)) entries.push_back(name_in(entry));
}

void Exports::extend(Text variable, Text value, bool at_front) {
  const std::size_t bracket = variable.find('[');
  const std::string name = variable.substr(0, bracket);
  const std::string separator =
      bracket == std::string::npos ? ":" : variable.substr(bracket + 1, 1);
  Words known = matching(name);
  known.insert(known.end(), entries.begin(), entries.end());
  std::string old;
  for (Text entry : known) {
    if (name_in(entry) == name) old = entry.substr(std::min(name.size() + 1, entry.size()));
  }
  const std::string both = at_front ? value + separator + old : old + separator + value;
  add("extending a variable", name + "=" + (old.empty() ? value : both));
}

Words Exports::on_top_of(const Exports& common) const {
  Words all;
  const std::optional<Inheritance> chosen = inheritance ? inheritance : common.inheritance;
  for (Text entry : chosen ? own_variables() : Words()) {
    const std::string name = name_in(entry);
    if (belongs_to_the_login(name) || name.starts_with("PMS_")) continue;
    if (chosen == Inheritance::all) all.push_back(entry);
    if (chosen == Inheritance::none && name != "PATH") all.push_back(name);
  }
  all.insert(all.end(), common.entries.begin(), common.entries.end());
  all.insert(all.end(), entries.begin(), entries.end());
  return all;
}

}  // namespace pms
