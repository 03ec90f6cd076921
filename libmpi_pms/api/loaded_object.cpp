#include "api/loaded_object.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cinttypes>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <string>
#include <vector>

#include "base/descriptor.hpp"

namespace pms::api {
namespace {

// A GNU hash table does not give the number of symbols. They end with the chain that starts last.
std::size_t symbols_hashed_in(const std::uint32_t* table) {
  const std::uint32_t bucket_count = table[0];
  const std::uint32_t first_hashed = table[1];
  const std::size_t filter_words = table[2] * (sizeof(ElfW(Addr)) / sizeof *table);
  const std::uint32_t* buckets = table + 4 + filter_words;
  const std::uint32_t* chains = buckets + bucket_count;
  std::uint32_t last = bucket_count == 0 ? 0 : *std::max_element(buckets, chains);
  if (last < first_hashed) return first_hashed;
  while ((chains[last - first_hashed] & 1) == 0) ++last;
  return last + 1;
}

// The name that the object was opened by may be relative to an earlier working directory.
Descriptor open_file_mapped_at(const void* address) {
  const auto place = reinterpret_cast<std::uintptr_t>(address);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    std::uintptr_t start = 0, end = 0;
    std::sscanf(line.c_str(), "%" SCNxPTR "-%" SCNxPTR, &start, &end);
    const char* path = std::strchr(line.c_str(), '/');
    if (path != nullptr && place >= start && place < end)
      return Descriptor(open(path, O_RDONLY | O_CLOEXEC));
  }
  return {};
}

// Empty unless the file has all of it.
template <class Item>
std::vector<Item> read_table(const Descriptor& file, std::size_t offset, std::size_t bytes) {
  struct stat facts{};
  if (fstat(file.get(), &facts) != 0 || bytes > static_cast<std::size_t>(facts.st_size)) return {};
  std::vector<Item> items(bytes / sizeof(Item));
  const auto wanted = static_cast<ssize_t>(items.size() * sizeof(Item));
  if (pread(file.get(), items.data(), wanted, static_cast<off_t>(offset)) != wanted) items.clear();
  return items;
}

std::vector<ElfW(Shdr)> sections_of(const Descriptor& file) {
  const auto header = read_table<ElfW(Ehdr)>(file, 0, sizeof(ElfW(Ehdr)));
  if (header.empty()) return {};
  return read_table<ElfW(Shdr)>(file, header[0].e_shoff, header[0].e_shnum * sizeof(ElfW(Shdr)));
}

}  // namespace

LoadCounts load_counts() {
  LoadCounts counts;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t, void* result) {
        *static_cast<LoadCounts*>(result) = {info->dlpi_adds, info->dlpi_subs};
        return 1;
      },
      &counts);
  return counts;
}

void for_each_loaded_object(std::function<void(const LoadedObject&)> visit) {
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t, void* visitor) {
        (*static_cast<decltype(visit)*>(visitor))(LoadedObject(*info));
        return 0;
      },
      &visit);
}

LoadedObject::LoadedObject(const dl_phdr_info& info)
    : base_(info.dlpi_addr), segments_(info.dlpi_phdr), path_(info.dlpi_name) {
  const std::span segments(info.dlpi_phdr, info.dlpi_phnum);
  for (const ElfW(Phdr) & segment : segments) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) == 0) continue;
    const auto* start = reinterpret_cast<const std::byte*>(base_ + segment.p_vaddr);
    // Some linkers put constants with relocations into a writable segment before it.
    if (data_.start == nullptr || segment.p_filesz > 0) data_ = {start, start + segment.p_filesz};
    data_.end = start + segment.p_memsz;
  }
  const auto dynamic = std::ranges::find(segments, ElfW(Word){PT_DYNAMIC}, &ElfW(Phdr)::p_type);
  if (dynamic == segments.end()) return;
  const ElfW(Sym)* symbols = nullptr;
  const ElfW(Rela)* of_data = nullptr, *of_calls = nullptr;
  std::size_t count = 0, bytes_of_data = 0, bytes_of_calls = 0;
  dynamic_ = reinterpret_cast<const ElfW(Dyn)*>(base_ + dynamic->p_vaddr);
  for (const auto* entry = dynamic_; entry->d_tag != DT_NULL; ++entry) {
    // The dynamic linker adds the base only where it can write to the table.
    const ElfW(Addr) address = entry->d_un.d_ptr + (entry->d_un.d_ptr < base_ ? base_ : 0);
    const auto* words = reinterpret_cast<const std::uint32_t*>(address);
    switch (entry->d_tag) {
      case DT_SYMTAB: symbols = reinterpret_cast<const ElfW(Sym)*>(address); break;
      case DT_STRTAB: dynamic_names_ = reinterpret_cast<const char*>(address); break;
      case DT_HASH: count = std::max<std::size_t>(count, words[1]); break;
      case DT_GNU_HASH: count = std::max(count, symbols_hashed_in(words)); break;
      case DT_RELA: of_data = reinterpret_cast<const ElfW(Rela)*>(address); break;
      case DT_JMPREL: of_calls = reinterpret_cast<const ElfW(Rela)*>(address); break;
      case DT_RELASZ: bytes_of_data = entry->d_un.d_val; break;
      case DT_PLTRELSZ: bytes_of_calls = entry->d_un.d_val; break;
      default: break;
    }
  }
  relocations_ = {of_data, bytes_of_data / sizeof *of_data};
  relocations_of_calls_ = {of_calls, bytes_of_calls / sizeof *of_calls};
  if (symbols != nullptr && dynamic_names_ != nullptr) dynamic_symbols_ = {symbols, count};
}

bool LoadedObject::imports(bool (*matches)(std::string_view name)) const {
  return std::ranges::any_of(dynamic_symbols_, [&](const ElfW(Sym) & symbol) {
    return symbol.st_shndx == SHN_UNDEF && matches(dynamic_names_ + symbol.st_name);
  });
}

bool LoadedObject::needs(const std::function<bool(std::string_view library)>& matches) const {
  for (const auto* entry = dynamic_; dynamic_names_ != nullptr && entry->d_tag != DT_NULL;
       ++entry) {
    if (entry->d_tag == DT_NEEDED && matches(dynamic_names_ + entry->d_un.d_val)) return true;
  }
  return false;
}

// The page stays writable, since the dynamic linker may still bind other calls in it.
void LoadedObject::redirect(bool (*matches)(std::string_view name), const void* replacement) const {
  const auto page = static_cast<std::uintptr_t>(getpagesize());
  for (const auto table : {relocations_, relocations_of_calls_}) {
    for (const ElfW(Rela) & relocation : table) {
      const std::size_t index = ELF64_R_SYM(relocation.r_info);
      if (index >= dynamic_symbols_.size()) continue;
      const ElfW(Sym) & symbol = dynamic_symbols_[index];
      if (symbol.st_shndx != SHN_UNDEF || ELF64_ST_TYPE(symbol.st_info) != STT_FUNC ||
          !matches(dynamic_names_ + symbol.st_name))
        continue;
      const std::uintptr_t place = base_ + relocation.r_offset;
      auto& target = *reinterpret_cast<std::uintptr_t*>(place);
      // It is still an offset if another thread is loading the object just now.
      if (base_ != 0 && target < reinterpret_cast<std::uintptr_t>(data_.end) - base_) continue;
      if (mprotect(reinterpret_cast<void*>(place & -page), page, PROT_READ | PROT_WRITE) == 0)
        target = reinterpret_cast<std::uintptr_t>(replacement);
    }
  }
}

// Each compiler leaves a text such as "GCC: (Debian 12.2.0-14) 12.2.0" in the section of comments.
std::optional<int> LoadedObject::newest_gcc() const {
  const Descriptor file = open_file_mapped_at(segments_);
  for (const ElfW(Shdr) & section : sections_of(file)) {
    if (section.sh_flags != (SHF_MERGE | SHF_STRINGS) || section.sh_size > 1 << 16) continue;
    auto texts = read_table<char>(file, section.sh_offset, section.sh_size);
    texts.push_back('\0');
    int newest = 0;
    for (std::size_t at = 0; at < texts.size(); at += std::strlen(&texts[at]) + 1) {
      const char* rest = std::strstr(&texts[at], ") ");
      if (!std::string_view(&texts[at]).starts_with("GCC: (") || rest == nullptr) continue;
      int release = 0;
      std::from_chars(rest + 2, &texts.back(), release);
      newest = std::max(newest, release);
    }
    if (newest != 0) return newest;
  }
  return std::nullopt;
}

void LoadedObject::for_each_exported_variable(const Visitor& visit) const {
  visit_variables(dynamic_symbols_, dynamic_names_, visit);
}

void LoadedObject::for_each_variable_in_file(const Visitor& visit) const {
  const Descriptor file = open_file_mapped_at(segments_);
  const auto sections = sections_of(file);
  for (const ElfW(Shdr) & section : sections) {
    if (section.sh_type != SHT_SYMTAB || section.sh_link >= sections.size()) continue;
    const ElfW(Shdr) & strings = sections[section.sh_link];
    auto names = read_table<char>(file, strings.sh_offset, strings.sh_size);
    auto symbols = read_table<ElfW(Sym)>(file, section.sh_offset, section.sh_size);
    std::erase_if(symbols, [&](const ElfW(Sym) & each) { return each.st_name >= names.size(); });
    names.push_back('\0');
    visit_variables(symbols, names.data(), visit);
  }
}

void LoadedObject::visit_variables(std::span<const ElfW(Sym)> symbols, const char* names,
                                   const Visitor& visit) const {
  for (const ElfW(Sym) & symbol : symbols) {
    const unsigned type = ELF64_ST_TYPE(symbol.st_info);
    if (symbol.st_shndx == SHN_UNDEF || symbol.st_shndx == SHN_ABS ||
        (type != STT_OBJECT && type != STT_COMMON))
      continue;
    visit(names + symbol.st_name, reinterpret_cast<const void*>(base_ + symbol.st_value));
  }
}

}  // namespace pms::api
