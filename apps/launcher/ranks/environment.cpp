#include "ranks/environment.hpp"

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
  const std::string folder = drop_in_folder();
  set("LD_LIBRARY_PATH", folder + (path.empty() ? "" : ":") + path);
  if (get("PMS_PRELOAD") != "0") preload(folder);
}

// The library path loses to an RPATH, and to a script that changes it. The loader puts that right.
void Environment::preload(const std::string& folder) {
  const std::string name = "libpms_loader.so";
  const std::string others = get("LD_PRELOAD");
  if (others.find(name) != std::string::npos) return;
  // A space would end the entry, so such a folder is left to the library path.
  const std::string entry = folder.find(' ') == std::string::npos ? folder + "/" + name : name;
  // Last, since a sanitizer's runtime wants to be first.
  set("LD_PRELOAD", others + (others.empty() ? "" : ":") + entry);
  // The loader has the same default for ASan, but a program may have defaults of its own.
  const std::string options = get("ASAN_OPTIONS");
  set("ASAN_OPTIONS", "verify_asan_link_order=0" + (options.empty() ? "" : ":" + options));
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
