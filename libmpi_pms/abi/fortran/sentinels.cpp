#include "fortran/sentinels.hpp"

#include <algorithm>
#include <mutex>
#include <string_view>
#include <utility>
#include <vector>

#include "fortran/loaded_object.hpp"

namespace pms::fortran {
namespace {

bool is_fortran_routine(std::string_view name) {
  return (name.starts_with("mpi_") || name.starts_with("pmpi_")) && name.ends_with('_');
}

// Nothing tells a library that another has been loaded or unloaded, so each look-up asks for the
// dynamic linker's counts of both. That takes no system call. dlopen and dlsym are avoided, since
// they wait for other threads' constructors, which may be waiting in MPI.
class Copies {
 public:
  Sentinel at(const void* address) {
    const std::lock_guard lock(mutex_);
    if (const LoadCounts counts = load_counts(); counts != counts_) [[unlikely]]
      update(counts);
    for (const auto& [copy, sentinel] : copies_) {
      if (copy == address) return sentinel;
    }
    return Sentinel::none;
  }

 private:
  [[gnu::cold]] void update(LoadCounts counts) {
    // Another library, or the program's data, may now be where an unloaded one was.
    if (counts.unloaded != counts_.unloaded) {
      copies_.clear();
      searched_.clear();
    }
    counts_ = counts;
    for_each_loaded_object([this](const LoadedObject& object) {
      if (std::ranges::find(searched_, object.identity()) != searched_.end()) return;
      searched_.push_back(object.identity());
      search(object);
    });
  }

  void search(const LoadedObject& object) {
    const auto remember = [this](std::string_view name, const void* address) {
      // Link-time optimisation may add to the name of a hidden symbol.
      for (const auto& [block, sentinel, offset] : sentinel_blocks()) {
        if (name.starts_with(block))
          copies_.emplace_back(static_cast<const MPI_Fint*>(address) + offset, sentinel);
      }
    };
    const std::size_t before = copies_.size();
    object.for_each_exported_variable(remember);
    // A version script may have hidden the blocks.
    if (copies_.size() == before && object.imports(is_fortran_routine)) {
      object.for_each_variable_in_file(remember);
    }
  }

  std::mutex mutex_;
  LoadCounts counts_;
  std::vector<const void*> searched_;
  std::vector<std::pair<const void*, Sentinel>> copies_;
};

}  // namespace

Sentinel sentinel_at(const void* address) {
  // Never destroyed: a program's own static destructors may still call MPI.
  static auto& copies = *new Copies;
  return copies.at(address);
}

}  // namespace pms::fortran
