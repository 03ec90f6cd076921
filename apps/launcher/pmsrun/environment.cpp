#include "pmsrun/environment.hpp"

#include <unistd.h>

#include <charconv>
#include <filesystem>

#include "base/error.hpp"
#include "cluster/daemon_tree.hpp"

namespace pms {
namespace {

std::string drop_in_folder() {
  std::string folder = own_prefix() + "/lib/pms-mpi";
  if (!std::filesystem::exists(folder + "/libmpi.so.40")) {
    fail(ErrorClass::other, "{}/libmpi.so.40 is missing; install PMS-MPI again", folder);
  }
  if (folder.find_first_of(":;") != std::string::npos) {
    fail(ErrorClass::other, "a library path cannot hold {}; install where there is no : or ;",
         folder);
  }
  return folder;
}

}  // namespace

Environment::Environment(std::span<const std::string> exports) {
  for (char** entry = environ; *entry != nullptr; ++entry) add(*entry);
  for (const std::string& entry : exports) add(entry);
  const std::string path = get("LD_LIBRARY_PATH");
  set("LD_LIBRARY_PATH", drop_in_folder() + (path.empty() ? "" : ":") + path);
}

void Environment::add(const std::string& entry) {
  const std::size_t equals = entry.find('=');
  if (equals == std::string::npos) {
    variables_.erase(entry);
  } else {
    set(entry.substr(0, equals), entry.substr(equals + 1));
  }
}

std::string Environment::get(const std::string& name) const {
  const auto found = variables_.find(name);
  return found != variables_.end() ? found->second : "";
}

int Environment::threads_per_rank() const {
  const std::string text = get("OMP_NUM_THREADS");
  int threads = 1;
  std::from_chars(text.data(), text.data() + text.size(), threads);
  return std::max(threads, 1);
}

// The kernel updates glibc's restartable-sequence area at every switch, for a twentieth of the
// switch's time. glibc needs it only to speed up sched_getcpu(). The user's setting, if any, wins.
void Environment::favour_switching() {
  const std::string tunables = get("GLIBC_TUNABLES");
  set("GLIBC_TUNABLES", "glibc.pthread.rseq=0" + (tunables.empty() ? "" : ":" + tunables));
}

std::vector<std::string> Environment::entries() const {
  std::vector<std::string> entries;
  entries.reserve(variables_.size());
  for (const auto& [name, value] : variables_) entries.push_back(formatted("{}={}", name, value));
  return entries;
}

}  // namespace pms
