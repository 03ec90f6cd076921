// The symbols of the executable and the shared libraries of this process.
#pragma once

#include <link.h>

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>

namespace pms::api {

// How many objects have ever been loaded and unloaded.
struct LoadCounts {
  unsigned long long loaded = 0, unloaded = 0;
  bool operator==(const LoadCounts&) const = default;
};
LoadCounts load_counts();

// Static variables. Those that begin as zeros come last.
struct DataSegment {
  bool contains(const void* address) const { return address >= start && address < end; }

  const std::byte *start = nullptr, *zeros = nullptr, *end = nullptr;
};

class LoadedObject {
 public:
  using Visitor = std::function<void(std::string_view name, const void* address)>;

  explicit LoadedObject(const dl_phdr_info& info);

  // Differs between objects that are loaded at the same time.
  const void* identity() const { return segments_; }
  bool imports(bool (*matches)(std::string_view name)) const;
  std::string_view path() const { return path_; }
  bool needs(const std::function<bool(std::string_view library)>& matches) const;
  // Makes its calls of the imported functions that match go to `replacement`.
  void redirect(bool (*matches)(std::string_view name), const void* replacement) const;
  const DataSegment& data() const { return data_; }
  // The highest release that compiled a part of it, if its file still says so.
  std::optional<int> newest_gcc() const;
  void for_each_exported_variable(const Visitor& visit) const;
  // Hidden ones too, but none if the file is stripped, gone or unreadable.
  void for_each_variable_in_file(const Visitor& visit) const;

 private:
  void visit_variables(std::span<const ElfW(Sym)> symbols, const char* names,
                       const Visitor& visit) const;

  ElfW(Addr) base_;
  const void* segments_;
  const char* path_;
  DataSegment data_;
  const ElfW(Dyn) * dynamic_ = nullptr;
  std::span<const ElfW(Sym)> dynamic_symbols_;
  std::span<const ElfW(Rela)> relocations_, relocations_of_calls_;
  const char* dynamic_names_ = nullptr;
};

// No object is unloaded meanwhile. `visit` must not throw.
void for_each_loaded_object(std::function<void(const LoadedObject&)> visit);

}  // namespace pms::api
