#include "fortran/sentinels.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "api/loaded_object.hpp"
#include "base/descriptor.hpp"
#include "base/text.hpp"
#include "fortran/block_list.h"
#include "fortran/freed_buffers.hpp"

using namespace pms::api;

namespace pms::fortran {
namespace {

// The sentinels of mpi_f08 are the library's own variables, so only the other routines matter.
bool is_fortran_routine(std::string_view name) {
  return (name.starts_with("mpi_") || name.starts_with("pmpi_")) &&
         name.find("_f08") == std::string_view::npos;
}

// Link-time optimisation may add a dot and more to the name of a hidden symbol.
bool is_spelling_of(std::string_view block, std::string_view name) {
  if (!name.starts_with(block)) return false;
  const std::size_t rest = name.find_first_not_of('_', block.size());
  return rest == std::string_view::npos || name[rest] == '.';
}

bool is_block(std::string_view name) {
  return std::ranges::any_of(sentinel_blocks, [name](const SentinelBlock& block) {
    return is_spelling_of(block.symbol, name);
  });
}

[[gnu::no_sanitize_address]] const PmsBlock* listed_blocks(const DataSegment& data) {
  const std::byte* place =
      data.start + -reinterpret_cast<std::uintptr_t>(data.start) % sizeof(void*);
  for (; data.zeros - place >= std::ptrdiff_t{sizeof(PmsBlockList)}; place += sizeof(void*)) {
    const auto* list = reinterpret_cast<const PmsBlockList*>(place);
    if (list->mark == PMS_BLOCK_LIST_MARK && list->self == list) return list->blocks;
  }
  return nullptr;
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
    if (!unreadable_.empty()) [[unlikely]]
      warn_of_doubt(address);
    return Sentinel::none;
  }

 private:
  [[gnu::cold]] void update(LoadCounts counts) {
    // Another library, or the program's data, may now be where an unloaded one was.
    if (counts.unloaded != counts_.unloaded) {
      copies_.clear();
      searched_.clear();
      unreadable_.clear();
    }
    counts_ = counts;
    for_each_loaded_object([this](const LoadedObject& object) {
      if (std::ranges::find(searched_, object.identity()) != searched_.end()) return;
      searched_.push_back(object.identity());
      search(object);
      watch_frees_of(object);
    });
  }

  void search(const LoadedObject& object) {
    const auto remember = [this](std::string_view name, const void* address) {
      for (const auto& [block, sentinel, offset] : sentinel_blocks) {
        if (address != nullptr && is_spelling_of(block, name))
          copies_.emplace_back(static_cast<const MPI_Fint*>(address) + offset, sentinel);
      }
    };
    const std::size_t before = copies_.size();
    bool exports_variables = false;
    object.for_each_exported_variable([&](std::string_view name, const void* address) {
      exports_variables = true;
      remember(name, address);
    });
    if (copies_.size() != before || !object.imports(is_fortran_routine)) return;
    // A version script may have hidden the blocks.
    if (const PmsBlock* block = listed_blocks(object.data())) {
      for (; block->name != nullptr; ++block) remember(block->name, block->address);
      return;
    }
    bool has_symbols = false;
    object.for_each_variable_in_file([&](std::string_view name, const void* address) {
      has_symbols = true;
      remember(name, address);
    });
    if (!has_symbols && !exports_variables && !object.imports(is_block) && !object.path().empty())
      unreadable_.emplace_back(object.data(), object.path());
  }

  // A block is aligned and holds zeros, but so may a variable.
  [[gnu::cold]] void warn_of_doubt(const void* address) {
    const auto owner = std::ranges::find_if(unreadable_, [address](const auto& each) {
      return address >= each.first.zeros && address < each.first.end;
    });
    const auto may_hold_it = [word = static_cast<const MPI_Fint*>(address)](const auto& block) {
      return reinterpret_cast<std::uintptr_t>(word - block.offset) % 16 == 0 && *word == 0;
    };
    if (owner == unreadable_.end() || std::ranges::none_of(sentinel_blocks, may_hold_it)) return;
    const std::string line = formatted(
        "PMS-MPI: {} is stripped and hides its variables, so its MPI_IN_PLACE and the like are "
        "taken for data; link it with pmsfort, or do not strip it\n",
        owner->second);
    write_all(STDERR_FILENO, line);
    unreadable_.erase(owner);
  }

  std::mutex mutex_;
  LoadCounts counts_;
  std::vector<const void*> searched_;
  std::vector<std::pair<const void*, Sentinel>> copies_;
  // The libraries that may have blocks of which there is no trace, with their paths.
  std::vector<std::pair<DataSegment, std::string>> unreadable_;
};

}  // namespace

Sentinel sentinel_at(const void* address) {
  // Never destroyed: a program's own static destructors may still call MPI.
  static auto& copies = *new Copies;
  return copies.at(address);
}

}  // namespace pms::fortran
